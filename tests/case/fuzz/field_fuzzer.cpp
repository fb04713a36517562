// Any bytes are either refused with an InputError when opened, or give one field however its layers are asked for.
#include <algorithm>
#include <bit>
#include <cstdlib>
#include <sstream>

#include "chhs/errors.hpp"
#include "fields/formats.hpp"

namespace {

void read_twice(const std::string& bytes, const chhs::Grid& grid) {
    const auto stream = std::make_shared<std::istringstream>(bytes);
    chhs::StoredField field;
    try {
        field = FUZZ_NPY ? chhs::open_npy(stream) : chhs::open_text(stream, "fuzz", grid, {});
    } catch (const chhs::InputError&) {
        return;
    }
    if (field.shape[0] * chhs::values_per_layer(field.shape) > 1 << 20) return;  // a short GRDECL file may be vast
    std::vector<double> last(chhs::values_per_layer(field.shape));
    std::vector<double> whole(field.shape[0] * last.size());
    field.source(chhs::layers_from(0, field.shape[0]), whole);
    field.source(chhs::layers_from(field.shape[0] - 1, 1), last);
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
