#include "case/start_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "chhs/errors.hpp"

namespace chhs {
namespace {

FieldRequest request_of(const Initial& initial, const Mixture& mixture) {
    double pure_value = initial.range.empty() ? mixture.largest_in_wells([](double phi) { return std::abs(phi); }) : 0;
    for (const double end : initial.range) pure_value = std::max(pure_value, std::abs(end));
    return {FieldRole::phi, initial.array, initial.resample, StartFile::largest_phi * pure_value};
}

}  // namespace

StartFile::StartFile(const Case& setup)
    : initial_(setup.initial),
      mixture_(setup.model),
      field_(initial_.file, setup.grid, request_of(initial_, mixture_)) {}

void StartFile::read_finite(Layers layers, std::span<double> values) const {
    field_.read(
        layers, values, [](double value) { return std::isfinite(value); }, "finite");
}

double StartFile::to_phi(double value) const {
    const auto& range = initial_.range;
    return range.empty() ? value
                         : mixture_.from_normalised((2 * value - (range[0] + range[1])) / (range[1] - range[0]));
}

bool StartFile::is_far_from_phi(double value) const {
    return initial_.range.empty() && !stored().of_a_run && std::abs(mixture_.normalised(value)) > largest_phi;
}

LayerSource StartFile::source() const {
    LayerSource phi = [file = *this](Layers layers, std::span<double> values) {
        file.read_finite(layers, values);
        for (double& value : values) {
            if (file.is_far_from_phi(value)) file.refuse_values(file.measure());
            value = file.to_phi(value);
        }
    };
    return field_.on_grid(std::move(phi), Mean::arithmetic);
}

StartFile::Spread StartFile::measure() const {
    Spread spread{HUGE_VAL, -HUGE_VAL, 0};
    std::vector<double> values(values_per_layer(stored().shape));
    const auto count = static_cast<double>(stored().shape[0] * std::ssize(values));
    for (std::int64_t layer = 0; layer < stored().shape[0]; ++layer) {
        read_finite(layers_from(layer, 1), values);
        const auto [lowest, highest] = std::ranges::minmax(values);
        spread = {std::min(spread.lowest, lowest), std::max(spread.highest, highest),
                  spread.mean + std::reduce(values.begin(), values.end()) / count};
    }
    return spread;
}

void StartFile::refuse_values(const Spread& spread) const { throw InputError(doubt_about_values(spread)); }

std::string StartFile::doubt_about_values(const Spread& spread) const {
    const auto found = fmt::format("its values run from {:.6g} to {:.6g}", spread.lowest, spread.highest);
    const auto [least, most] = std::minmax({to_phi(spread.lowest), to_phi(spread.highest)});
    const double low = mixture_.normalised(least), high = mixture_.normalised(most);
    const bool too_wide = mixture_.extreme(least, most) > largest_usual_phi;
    const auto wells = mixture_.wells();
    if (std::ranges::equal(initial_.range, wells) || (initial_.range.empty() && stored().of_a_run)) return {};
    if (!initial_.range.empty()) {
        const bool one_phase = high <= -domain_phi || low >= domain_phi;
        if (!too_wide && !stored().of_a_run && !one_phase) return {};
        return fmt::format(
            "{}, which initial.range = [{}] makes phi from {:.3g} to {:.3g}; give the file's values for the two pure "
            "fluids, or [{}] if they are phi",
            found, fmt::join(initial_.range, ", "), least, most, fmt::join(wells, ", "));
    }
    const bool of_one_sign = most > 0 && least > -0.1 * most;  // as a concentration or a mask is
    if (!too_wide && !of_one_sign) return {};
    const bool whole_range = too_wide && least < most;
    return fmt::format(
        "{}, but the two fluids are {}; give the file's values for them, such as initial.range = [{:.6g}, {:.6g}], or "
        "[{}] if they are phi",
        found, mixture_.wells_text(), whole_range ? least : 0, whole_range || too_wide ? most : 1,
        fmt::join(wells, ", "));
}

FieldSurvey StartFile::survey() const {
    const Spread spread = measure();
    if (is_far_from_phi(spread.lowest) || is_far_from_phi(spread.highest)) refuse_values(spread);
    const auto [least, most] = std::minmax({to_phi(spread.lowest), to_phi(spread.highest)});
    std::string values;
    if (!initial_.range.empty()) values = fmt::format(" from {:.6g} to {:.6g}", spread.lowest, spread.highest);
    values += fmt::format("; phi is from {:.6g} to {:.6g}, with a mean of {:.6g}", least, most, to_phi(spread.mean));

    std::vector<std::string> doubts{doubt_about_values(spread)};
    if (stored().of_a_run && initial_.noise > 0) {
        doubts.push_back(
            fmt::format("it is the state of a run, and initial.noise = {} is added to it; set initial.noise = 0 to "
                        "go on from it as it is",
                        initial_.noise));
    }
    return field_.survey(values, doubts);
}

}  // namespace chhs
