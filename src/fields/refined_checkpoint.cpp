#include "fields/refined_checkpoint.hpp"

#include <algorithm>
#include <memory>
#include <sstream>

#include "chhs/errors.hpp"
#include "fields/read_ahead.hpp"

namespace chhs {
namespace {

constexpr const char* levels_dataset = "block_levels";
constexpr const char* cells_attribute = "case.grid.cells";

[[noreturn]] void refuse_layout() {
    throw InputError("is the checkpoint of a refined grid, but its cells do not match its blocks: it is damaged");
}

/// From a text such as "[128, 256]".
Shape finest_shape(hid_t file) {
    std::istringstream text(hdf5::text_attribute(file, cells_attribute));
    Shape shape;
    char punctuation = 0;
    for (std::int64_t extent = 0; text >> punctuation >> extent;) shape.insert(shape.begin(), extent);
    if (shape.size() < 2) refuse_layout();
    require_field_shape(shape);
    return shape;
}

class RefinedField {
public:
    RefinedField(hid_t file, const std::string& name)
        : name_(name), dataset_(hdf5::open_dataset(file, name)), shape_(finest_shape(file)) {
        const std::vector<double> levels = hdf5::read_list(hdf5::open_dataset(file, levels_dataset));
        while (block_count() > std::ssize(levels) && block_count() > 1) ++side_bits_;
        const auto is_whole = [&](std::int64_t extent) { return extent % side() == 0; };
        if (block_count() != std::ssize(levels) || !std::ranges::all_of(shape_, is_whole)) refuse_layout();
        for (const double level : levels) {
            if (!(level >= 0 && level <= side_bits_)) refuse_layout();
            levels_.push_back(static_cast<int>(level));
            first_cells_.push_back(first_cells_.back() + (std::int64_t{1} << axes() * (side_bits_ - levels_.back())));
        }
        if (hdf5::extents_of(dataset_) != Shape{first_cells_.back()}) refuse_layout();
    }

    [[nodiscard]] const Shape& shape() const { return shape_; }
    [[nodiscard]] std::int64_t side() const { return std::int64_t{1} << side_bits_; }

    /// The layers must be those of one layer of blocks.
    void read(Layers layers, std::span<double> values) const {
        const auto columns = shape_.back(), rows = values_per_layer(shape_) / columns;
        const auto per_layer = block_count() / (shape_[0] / side()), first = layers.first / side() * per_layer;
        std::vector<double> cells(first_cells_[first + per_layer] - first_cells_[first]);
        hdf5::read_slab(dataset_, name_, 0, layers_from(first_cells_[first], std::ssize(cells)), cells);
        for (std::int64_t index = 0; index < std::ssize(values); ++index) {
            const auto x = index % columns, row = index / columns % rows, layer = index / columns / rows;
            const auto block = first + row / side() * (columns / side()) + x / side();
            const auto within = [&](std::int64_t at) { return at % side() >> levels_[block]; };
            const auto width = side() >> levels_[block];
            const auto cell = (within(layer) * (axes() == 3 ? width : 1) + within(row)) * width + within(x);
            values[index] = cells[first_cells_[block] - first_cells_[first] + cell];
        }
    }

private:
    [[nodiscard]] int axes() const { return static_cast<int>(shape_.size()); }
    [[nodiscard]] std::int64_t block_count() const {
        return shape_[0] * values_per_layer(shape_) >> axes() * side_bits_;
    }

    std::string name_;
    hdf5::Handle dataset_;
    Shape shape_;
    int side_bits_ = 0;
    std::vector<int> levels_;
    std::vector<std::int64_t> first_cells_{0};  ///< where each block starts in the list, and where the last one ends
};

}  // namespace

bool is_refined_checkpoint(hid_t file) {
    return hdf5::is_list(file, levels_dataset) && !hdf5::text_attribute(file, cells_attribute).empty();
}

StoredField open_refined_field(hid_t file, const std::string& name) {
    const auto field = std::make_shared<const RefinedField>(file, name);
    return {.shape = field->shape(),
            .source = in_blocks(std::bind_front(&RefinedField::read, field), field->shape(), field->side()),
            .remarks = {"it is of a refined grid"},
            .interpreted = true};
}

}  // namespace chhs
