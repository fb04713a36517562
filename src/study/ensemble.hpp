// The members of a study that differ only in their seed, and what they measured.
#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "analysis/measurements.hpp"
#include "case/case_file.hpp"
#include "study/members.hpp"

namespace chhs {

struct Ensemble {
    std::vector<std::string> values;  ///< as TOML, one for each of ensemble_keys()
    std::string label;
    Case setup;                                   ///< of its first member
    std::vector<std::filesystem::path> finished;  ///< the folders of the members that count
    std::set<std::filesystem::path> altered{};    ///< those of them that ran with other settings
};

/// The swept keys other than the seed.
std::vector<std::string> ensemble_keys(const CaseFile& study);

/// In the order of their first members. `standings` has one entry for each member.
std::vector<Ensemble> ensembles_of(const CaseFile& study, const std::filesystem::path& folder,
                                   const std::vector<Standing>& standings);

/// Of the finished members, at the times at which all of them have a frame. An altered member has its frames up to a
/// step away from those of the others, and is interpolated.
Measurements read_measurements(const Ensemble& ensemble);

struct MeanShell {
    double wavenumber = 0;
    MeanEstimate structure_factor{};
};

using MeanSpectrum = std::vector<MeanShell>;

/// S(k) over the finished members at each of `times`, which must rise. An altered member gives its nearest frame.
std::vector<MeanSpectrum> read_mean_spectra(const Ensemble& ensemble, const std::vector<double>& times);

}  // namespace chhs
