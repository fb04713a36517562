// Start fields with known values, and files that hold them.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "case/case_fixture.hpp"
#include "case/start_field.hpp"

namespace chhs::test {

using Values = std::vector<double>;

/// Asks for the layers last first, which no reader may mind.
inline Values sample(const Case& setup, std::int64_t at_a_time = 1) {
    const auto source = start_field(setup);
    const auto layer_size = cells_per_layer(setup.grid);
    Values values(cell_count(setup.grid));
    for (auto end = setup.grid.cells.back(); end > 0; end -= at_a_time) {
        const auto count = std::min(at_a_time, end);
        source(layers_from(end - count, count),
               std::span(values).subspan((end - count) * layer_size, count * layer_size));
    }
    return values;
}

/// Each cell holds its own index, less 2.5.
inline Values ramp(std::size_t cells) {
    Values values(cells);
    std::iota(values.begin(), values.end(), -2.5);
    return values;
}

template <class Real>
std::string npy(const Values& values, const std::string& shape, char order = '<', bool fortran = false) {
    const auto header = "{'descr': '" + std::string(1, order) + 'f' + std::to_string(sizeof(Real)) +
                        "', 'fortran_order': " + (fortran ? "True" : "False") + ", 'shape': " + shape + ", }\n";
    auto bytes = std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header;
    for (const double value : values) {
        auto raw = std::bit_cast<std::array<char, sizeof(Real)>>(static_cast<Real>(value));
        if ((order == '>') != (std::endian::native == std::endian::big)) std::ranges::reverse(raw);
        bytes.append(raw.begin(), raw.end());
    }
    return bytes;
}

inline const std::string matrix = "-2.5 -1.5 -0.5 0.5\n1.5 2.5 3.5 4.5\n5.5 6.5 7.5 8.5\n";
inline const std::vector<std::string> box{"grid.cells=[3, 2, 37]", "grid.size=[3, 4, 37]"};

class StartFixture : public CaseFixture {
protected:
    Case with_file(const std::filesystem::path& file, std::vector<std::string> overrides = {}) {
        overrides.push_back("initial.file=" + file.string());
        return load(small_case, overrides);
    }

    /// The values of a file as they are, however far from phi.
    Values stored_in(const std::filesystem::path& file, std::vector<std::string> overrides = {}) {
        overrides.emplace_back("initial.range=[-1, 1]");
        return sample(with_file(file, overrides), 5);
    }

    std::string refused_file(const std::filesystem::path& file) {
        return refusal([&] { check_start_field(with_file(file)); });
    }
};

/// One of the files that samples/make_samples.py wrote.
inline std::filesystem::path saved_sample(const std::string& name) {
    return std::filesystem::path(CHHS_SOURCE_DIR) / "tests/fields/samples" / name;
}

}  // namespace chhs::test
