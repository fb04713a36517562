// The members of a study that differ only in their seed, and what they measured.
#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "case/case_file.hpp"
#include "study/estimate.hpp"
#include "study/members.hpp"

namespace chhs {

struct Ensemble {
    std::vector<std::string> values;  ///< as TOML, one for each of ensemble_keys()
    std::string label;
    Case setup;                                   ///< of its first member
    std::vector<std::filesystem::path> finished;  ///< the folders of the members that count
    std::set<std::filesystem::path> altered{};    ///< those of them that took steps of their own
};

/// The swept keys other than the seed.
std::vector<std::string> ensemble_keys(const CaseFile& study);

/// The columns of lengths.csv and of series.csv that are averaged over seeds.
inline constexpr std::array length_columns{"length_moment", "length_correlation", "length_energy"};
inline constexpr std::array drop_columns{"drops_plus", "drops_minus"};
inline constexpr std::array series_columns{"surface_energy", "energy", "rms_velocity"};

/// The finished members of an ensemble, at the times at which all of them have a frame. An altered member has
/// its frames up to a step away from those of the others, and is interpolated.
struct Measurements {
    using History = std::map<std::string, std::vector<double>>;  ///< by column, one value for each of `times`

    std::vector<double> times;
    std::vector<History> runs;

    [[nodiscard]] MeanEstimate over_seeds(const std::string& column, std::size_t frame) const;
};

/// In the order of their first members. `standings` has one entry for each member.
std::vector<Ensemble> ensembles_of(const CaseFile& study, const std::filesystem::path& folder,
                                   const std::vector<Standing>& standings);

Measurements read_measurements(const Ensemble& ensemble);

}  // namespace chhs
