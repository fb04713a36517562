// The fields of a solver, by name. Each part of the solver declares those that it needs. The allocation, the moves to
// another refined grid, the checkpoint and the memory forecast all follow from these declarations.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "grid/geometry.hpp"

namespace chhs {

/// `zero` takes no memory. It stands for a field that a checkpoint must hold, but that is 0 in this case.
enum class ValueType { float64, float32, zero };

template <class Value>
inline constexpr ValueType value_type_of = std::is_same_v<Value, double> ? ValueType::float64 : ValueType::float32;

/// How a field that never changes follows from the case. A cell holds `transform(the mean of its finest cells)`.
struct FieldDefinition {
    LayerSource layers;
    CellValue single;  ///< the same values, cell by cell; may be empty
    std::function<double(double)> transform = std::identity{};
};

struct FieldEntry {
    std::string name;
    ValueType type = ValueType::float64;
    std::optional<int> age{};  ///< for a field that checkpoints hold: how many steps before the present it is

    void* memory = nullptr;                       ///< the back end's
    std::optional<FieldDefinition> definition{};  ///< of a field that a refined grid must evaluate again

    [[nodiscard]] std::size_t value_bytes() const;

    /// Throws std::logic_error if the field has another type.
    template <class Value>
    [[nodiscard]] Value* as() const {
        require(value_type_of<Value>);
        return static_cast<Value*>(memory);
    }

private:
    void require(ValueType wanted) const;
};

/// A handle that stays valid when a refined grid moves the field. The pointer that it gives does not.
template <class Value>
class CellField {
public:
    CellField() = default;
    explicit CellField(FieldEntry& entry) : entry_(&entry) { static_cast<void>(entry.as<Value>()); }

    /// Null for a handle without a field.
    [[nodiscard]] Value* data() const { return entry_ == nullptr ? nullptr : static_cast<Value*>(entry_->memory); }

    [[nodiscard]] FieldEntry& entry() const { return *entry_; }

    /// Exchanges the values of two fields, without a copy.
    void swap_values(CellField other) const { std::swap(entry_->memory, other.entry_->memory); }

private:
    FieldEntry* entry_ = nullptr;
};

class FieldStore {
public:
    /// Throws std::logic_error if the name is taken.
    void declare(FieldEntry field);

    /// Throws std::logic_error if there is none of that name.
    [[nodiscard]] FieldEntry& at(const std::string& name);

    /// A handle without a field if none was declared.
    template <class Value>
    [[nodiscard]] CellField<Value> find(const std::string& name) {
        return contains(name) ? CellField<Value>(at(name)) : CellField<Value>();
    }

    template <class Value>
    [[nodiscard]] CellField<Value> get(const std::string& name) {
        return CellField<Value>(at(name));
    }

    [[nodiscard]] std::size_t bytes_per_cell() const;

    /// Those that take memory.
    [[nodiscard]] std::vector<FieldEntry*> in_memory();

    /// The names of those that a checkpoint with so many earlier states holds, the newest first.
    [[nodiscard]] std::vector<std::string> saved(int earlier_states) const;

private:
    [[nodiscard]] bool contains(const std::string& name) const;

    std::deque<FieldEntry> fields_;
};

}  // namespace chhs
