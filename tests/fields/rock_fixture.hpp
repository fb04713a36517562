// Permeabilities with known values, and files that hold them.
#pragma once

#include "case/cell_sources.hpp"
#include "case/start_fixture.hpp"

namespace chhs::test {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

using Overrides = std::vector<std::string>;

/// 1, 2, 3, ...
inline Values numbered(std::size_t cells) {
    Values values(cells);
    std::iota(values.begin(), values.end(), 1);
    return values;
}

/// One of the files that rocks/make_rocks.py wrote.
inline std::filesystem::path saved_rock(const std::string& name) {
    return std::filesystem::path(CHHS_SOURCE_DIR) / "tests/fields/rocks" / name;
}

/// The grids of its planes and volumes.
inline const Overrides square{"grid.cells=[4, 4]", "grid.size=[1, 1]"};
inline const Overrides brick{"grid.cells=[4, 3, 2]", "grid.size=[4, 3, 2]"};

inline Overrides with(Overrides overrides, const std::string& another) {
    overrides.push_back(another);
    return overrides;
}

class RockFixture : public StartFixture {
protected:
    Case with_rock(const std::filesystem::path& file, const Overrides& overrides) {
        return load(small_case, with(overrides, "model.permeability.file=" + file.string()));
    }

    /// Asks for the layers last first.
    Values rock_in(const std::filesystem::path& file, const Overrides& overrides = {}) {
        const Case setup = with_rock(file, overrides);
        const LayerSource source = cell_sources(setup).permeability;
        const auto size = cells_per_layer(setup.grid);
        Values values(cell_count(setup.grid));
        for (auto layer = setup.grid.cells.back(); layer-- > 0;) {
            source(layers_from(layer, 1), std::span(values).subspan(layer * size, size));
        }
        return values;
    }

    Values rock_of(const std::string& text, const Overrides& overrides = {}) {
        return rock_in(folder.write("k.txt", text), overrides);
    }

    FieldSurvey survey_of(const std::filesystem::path& file, const Overrides& overrides = {}) {
        return survey_permeability(with_rock(file, overrides));
    }

    std::string refused_rock(const std::filesystem::path& file, const Overrides& overrides = {}) {
        return refusal([&] { survey_of(file, overrides); });
    }

    std::string refused_text(const std::string& text, const Overrides& overrides = {}) {
        return refused_rock(folder.write("k.txt", text), overrides);
    }
};

}  // namespace chhs::test
