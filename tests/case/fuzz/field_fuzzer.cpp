// Any bytes are either refused with an InputError when opened, or give one field however its layers are asked for.
#include <algorithm>
#include <bit>
#include <cstdlib>
#include <sstream>

#include "case/field_file.hpp"
#include "chhs/errors.hpp"

namespace {

void read_twice(const std::string& bytes, const chhs::Grid& grid) {
    const auto stream = std::make_shared<std::istringstream>(bytes);
    chhs::LayerSource source;
    try {
        source = FUZZ_NPY ? chhs::open_npy(stream, grid) : chhs::open_text_matrix(stream, "fuzz", grid);
    } catch (const chhs::InputError&) {
        return;
    }
    std::vector<double> whole(cell_count(grid));
    std::vector<double> last(cells_per_layer(grid));
    source({0, grid.cells.back()}, whole);
    source({grid.cells.back() - 1, 1}, last);
    const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
    if (!std::ranges::equal(last, std::span(whole).last(last.size()), {}, bits, bits)) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string bytes(data, data + size);
    read_twice(bytes, {{3, 2}, {}, {}});
    read_twice(bytes, {{2, 2, 2}, {}, {}});
    return 0;
}
