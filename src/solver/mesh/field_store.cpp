#include "solver/mesh/field_store.hpp"

#include <algorithm>
#include <stdexcept>

namespace chhs {

std::size_t FieldEntry::value_bytes() const {
    return type == ValueType::float64 ? sizeof(double) : type == ValueType::float32 ? sizeof(float) : 0;
}

void FieldEntry::require(ValueType wanted) const {
    if (type != wanted) throw std::logic_error("the field " + name + " has values of another type");
}

void FieldStore::declare(FieldEntry field) {
    if (contains(field.name)) throw std::logic_error("two fields are called " + field.name);
    fields_.push_back(std::move(field));
}

FieldEntry& FieldStore::at(const std::string& name) {
    const auto found = std::ranges::find(fields_, name, &FieldEntry::name);
    if (found == fields_.end()) throw std::logic_error("no field is called " + name);
    return *found;
}

bool FieldStore::contains(const std::string& name) const {
    return std::ranges::find(fields_, name, &FieldEntry::name) != fields_.end();
}

std::size_t FieldStore::bytes_per_cell() const {
    std::size_t bytes = 0;
    for (const FieldEntry& field : fields_) bytes += field.value_bytes();
    return bytes;
}

std::vector<FieldEntry*> FieldStore::in_memory() {
    std::vector<FieldEntry*> result;
    for (FieldEntry& field : fields_) {
        if (field.type != ValueType::zero) result.push_back(&field);
    }
    return result;
}

std::vector<std::string> FieldStore::saved(int earlier_states) const {
    std::vector<std::string> names;
    for (int age = 0; age <= earlier_states; ++age) {
        for (const FieldEntry& field : fields_) {
            if (field.age == age) names.push_back(field.name);
        }
    }
    return names;
}

}  // namespace chhs
