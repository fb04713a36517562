#include "study/ensemble.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "output/layout.hpp"
#include "report/csv_reader.hpp"
#include "report/run_files.hpp"

namespace chhs {
namespace {

constexpr std::string_view seed_key = "initial.seed";

/// Of one text for each swept key, those that do not belong to the seed.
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

/// A time between two rows takes the straight line between them.
void read_columns(const std::filesystem::path& file, std::span<const char* const> names,
                  const std::vector<double>& times, Measurements::History& history) {
    std::vector<std::string> columns(names.begin(), names.end());
    for (const std::string& column : columns)
        history[column].assign(times.size(), std::numeric_limits<double>::quiet_NaN());
    columns.emplace_back("time");
    std::vector<double> before;
    std::size_t frame = 0;
    read_rows(file, columns, [&](std::span<const double> row) {
        for (; frame < times.size() && times[frame] <= row.back(); ++frame) {
            const bool exact = times[frame] == row.back();
            if (!exact && before.empty()) continue;
            const double share = exact ? 1 : (times[frame] - before.back()) / (row.back() - before.back());
            for (std::size_t i = 0; i < names.size(); ++i) {
                history[columns[i]][frame] = exact ? row[i] : std::lerp(before[i], row[i], share);
            }
        }
        before.assign(row.begin(), row.end());
    });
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

}  // namespace

std::vector<std::string> ensemble_keys(const CaseFile& study) { return without_seed(study, study.swept_keys()); }

MeanEstimate Measurements::over_seeds(const std::string& column, std::size_t frame) const {
    std::vector<double> values;
    values.reserve(runs.size());
    for (const History& run : runs) values.push_back(run.at(column)[frame]);
    return MeanEstimate(values);
}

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
    for (const auto& folder : ensemble.finished) {
        Measurements::History& history = measured.runs.emplace_back();
        read_columns(folder / layout::lengths, length_columns, measured.times, history);
        read_columns(folder / layout::lengths, drop_columns, measured.times, history);
        read_columns(folder / layout::series, series_columns, measured.times, history);
    }
    return measured;
}

}  // namespace chhs
