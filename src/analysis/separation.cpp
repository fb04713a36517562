#include "analysis/separation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "grid/geometry.hpp"
#include "model/model.hpp"

namespace chhs {

double Separation::mean(const char* column, std::size_t frame) const {
    return measured_.over_seeds(column, frame).mean;
}

double Separation::mean_phi() const { return mean("mass", 0) / box_volume(setup_.grid); }

/// A pattern that is finer than an interface has no domains, whatever its amplitude.
bool Separation::is_noise(std::size_t frame) const {
    return mean("length_moment", frame) < mixture_.shortest_unstable_wavelength();
}

bool Separation::has_separated(std::size_t frame) const {
    return !is_noise(frame) && std::ranges::all_of(measured_.runs, [&](const Measurements::History& run) {
        return mixture_.normalised(run.at("phi_min")[frame]) <= -domain_phi &&
               mixture_.normalised(run.at("phi_max")[frame]) >= domain_phi;
    });
}

bool Separation::is_quench() const {
    if (is_driven(setup_.flow) || !mixture_.has_both_phases(mean_phi())) return false;
    if (has_separated(0)) return std::max(mean("length_moment", 0), 2 * mean("length_energy", 0)) <= largest_size();
    return is_noise(0) || mixture_.extreme(mean("phi_min", 0), mean("phi_max", 0)) < domain_phi;
}

std::size_t Separation::first_separated() const {
    std::size_t frame = 0;
    while (frame < measured_.times.size() && !has_separated(frame)) ++frame;
    return frame;
}

std::string Separation::obstacle() const {
    if (!mixture_.is_inside_spinodal(mean_phi())) {
        return fmt::format("the mixture has not separated: its mean phi of {:.3g} is outside the spinodal, {}",
                           mean_phi(), mixture_.spinodal_text());
    }
    const bool uniform = std::isnan(mean("length_moment", measured_.times.size() - 1));
    return fmt::format("the mixture has not separated; {}", uniform ? "give it some initial.noise" : "raise time.end");
}

double Separation::size(std::size_t frame) const {
    return std::min(mean("length_moment", frame), 2 * mean("length_energy", frame));
}

// The frames before and after the separation bracket it. Where they are far apart, the spinodal wavelength is a better
// estimate than either.
double Separation::first_size() const {
    const double expected = mixture_.spinodal_wavelength(mean_phi());
    const std::size_t frame = first_separated();
    if (frame == measured_.times.size()) return expected;
    if (frame == 0) return std::max(size(0), mixture_.shortest_spinodal_wavelength());
    return std::min(size(frame), std::fmax(size(frame - 1), expected));
}

double Separation::largest_size() const { return std::ranges::min(setup_.grid.size) / least_wavelengths; }

}  // namespace chhs
