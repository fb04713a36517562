#include "study/ensemble.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "report/run_files.hpp"

namespace chhs {
namespace {

constexpr std::string_view seed_key = "initial.seed";

/// Takes one text for each swept key, and removes that of the seed.
std::vector<std::string> without_seed(const CaseFile& study, std::vector<std::string> texts) {
    const auto& keys = study.swept_keys();
    const auto seed = std::ranges::find(keys, seed_key);
    if (seed != keys.end()) texts.erase(texts.begin() + (seed - keys.begin()));
    return texts;
}

std::string label_of(const std::vector<std::string>& keys, const Ensemble& ensemble, std::size_t seeds) {
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < keys.size(); ++i) parts.push_back(keys[i] + " = " + ensemble.values[i]);
    if (ensemble.finished.size() < seeds && (parts.empty() || seeds > 1)) {
        parts.push_back(fmt::format("{} of {} seeds", ensemble.finished.size(), seeds));
    }
    return parts.empty() ? "all seeds" : fmt::format("{}", fmt::join(parts, ", "));
}

/// Regular members differ in their frames only if the study was extended after some had reached its first end.
std::vector<double> shared_frame_times(const Ensemble& ensemble) {
    std::optional<std::vector<double>> shared;
    for (const auto& folder : ensemble.finished) {
        if (ensemble.altered.contains(folder)) continue;
        const std::vector<double> own = read_frame_times(folder);
        if (!shared) shared = own;
        std::erase_if(*shared, [&](double time) { return !std::ranges::binary_search(own, time); });
    }
    if (shared || ensemble.finished.empty()) return shared.value_or(std::vector<double>{});
    std::vector<double> times = read_frame_times(ensemble.finished.front());
    std::erase_if(times, [&](double time) { return time > ensemble.setup.time.end; });
    return times;
}

std::vector<double> nearest_frames(const std::filesystem::path& folder, std::vector<double> times) {
    const std::vector<double> own = read_frame_times(folder);
    if (own.empty()) return times;
    for (double& time : times) time = std::ranges::min(own, {}, [&](double other) { return std::abs(other - time); });
    return times;
}

}  // namespace

std::vector<std::string> ensemble_keys(const CaseFile& study) { return without_seed(study, study.swept_keys()); }

std::vector<Ensemble> ensembles_of(const CaseFile& study, const std::filesystem::path& folder,
                                   const std::vector<Standing>& standings) {
    const std::vector<std::string> keys = ensemble_keys(study);
    std::vector<Ensemble> ensembles;
    std::map<std::vector<std::string>, std::size_t> places;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        const Member member = study.member(index);
        const std::vector<std::string> values = without_seed(study, member.values);
        const auto [place, is_new] = places.emplace(values, ensembles.size());
        if (is_new) ensembles.push_back({values, {}, member.setup, {}});
        Ensemble& ensemble = ensembles[place->second];
        if (standings[index] != Standing::left_out) ensemble.finished.push_back(member_folder(folder, member));
        if (standings[index] == Standing::altered) ensemble.altered.insert(ensemble.finished.back());
    }
    const std::size_t seeds = study.member_count() / ensembles.size();
    for (Ensemble& ensemble : ensembles) ensemble.label = label_of(keys, ensemble, seeds);
    return ensembles;
}

Measurements read_measurements(const Ensemble& ensemble) {
    Measurements measured{shared_frame_times(ensemble), {}};
    for (const auto& folder : ensemble.finished) measured.runs.push_back(read_history(folder, measured.times));
    return measured;
}

std::vector<MeanSpectrum> read_mean_spectra(const Ensemble& ensemble, const std::vector<double>& times) {
    std::vector<MeanSpectrum> spectra(times.size());
    for (const auto& folder : ensemble.finished) {
        const auto own =
            read_structure_factors(folder, ensemble.altered.contains(folder) ? nearest_frames(folder, times) : times);
        for (std::size_t frame = 0; frame < times.size(); ++frame) {
            spectra[frame].resize(std::max(spectra[frame].size(), own[frame].size()));
            for (std::size_t shell = 0; shell < own[frame].size(); ++shell) {
                spectra[frame][shell].wavenumber = own[frame][shell].x;
                spectra[frame][shell].structure_factor.add(own[frame][shell].y);
            }
        }
    }
    return spectra;
}

}  // namespace chhs
