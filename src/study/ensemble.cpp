#include "study/ensemble.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

#include "output/layout.hpp"
#include "report/csv_reader.hpp"
#include "report/run_files.hpp"
#include "study/members.hpp"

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

std::string label_of(const std::vector<std::string>& keys, const std::vector<std::string>& values) {
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < keys.size(); ++i) parts.push_back(keys[i] + " = " + values[i]);
    return parts.empty() ? "all seeds" : fmt::format("{}", fmt::join(parts, ", "));
}

void read_columns(const std::filesystem::path& file, std::span<const char* const> names,
                  const std::vector<double>& times, Measurements::History& history) {
    std::vector<std::string> columns(names.begin(), names.end());
    for (const std::string& column : columns)
        history[column].assign(times.size(), std::numeric_limits<double>::quiet_NaN());
    columns.emplace_back("time");
    read_rows(file, columns, [&](std::span<const double> row) {
        const auto found = std::ranges::lower_bound(times, row.back());
        if (found == times.end() || *found != row.back()) return;
        for (std::size_t i = 0; i < names.size(); ++i) history[columns[i]][found - times.begin()] = row[i];
    });
}

}  // namespace

std::vector<std::string> ensemble_keys(const CaseFile& study) { return without_seed(study, study.swept_keys()); }

Estimate Measurements::over_seeds(const std::string& column, std::size_t frame) const {
    std::vector<double> values;
    values.reserve(runs.size());
    for (const History& run : runs) values.push_back(run.at(column)[frame]);
    return Estimate(values);
}

std::vector<Ensemble> ensembles_of(const CaseFile& study, const std::filesystem::path& folder,
                                   const std::vector<bool>& finished) {
    const std::vector<std::string> keys = ensemble_keys(study);
    std::vector<Ensemble> ensembles;
    std::map<std::vector<std::string>, std::size_t> places;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        const Member member = study.member(index);
        const std::vector<std::string> values = without_seed(study, member.values);
        const auto [place, is_new] = places.emplace(values, ensembles.size());
        if (is_new) ensembles.push_back({values, label_of(keys, values), member.setup, {}});
        if (finished[index]) ensembles[place->second].finished.push_back(member_folder(folder, member));
    }
    return ensembles;
}

Measurements read_measurements(const Ensemble& ensemble) {
    // Members differ in their frames only if the study was extended after some of them had reached its first end.
    Measurements measured;
    for (const auto& folder : ensemble.finished) {
        const std::vector<double> own = read_frame_times(folder);
        if (&folder == &ensemble.finished.front()) measured.times = own;
        std::erase_if(measured.times, [&](double time) { return !std::ranges::binary_search(own, time); });
    }
    for (const auto& folder : ensemble.finished) {
        Measurements::History& history = measured.runs.emplace_back();
        read_columns(folder / layout::lengths, length_columns, measured.times, history);
        read_columns(folder / layout::lengths, drop_columns, measured.times, history);
        read_columns(folder / layout::series, series_columns, measured.times, history);
    }
    return measured;
}

}  // namespace chhs
