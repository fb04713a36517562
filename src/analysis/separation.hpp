// Whether a run is a quench, when its mixture has separated, and how large the domains were then.
#pragma once

#include <string>

#include "analysis/measurements.hpp"
#include "chhs/case.hpp"
#include "model/mixture.hpp"

namespace chhs {

/// It refers to its arguments, and the measurements must hold a frame.
class Separation {
public:
    Separation(const Case& setup, const Measurements& measured)
        : setup_(setup), measured_(measured), mixture_(setup.model) {}

    /// Whether nothing is driven, and the run starts from a mixture or from many domains, as one that continues a
    /// quench does.
    [[nodiscard]] bool is_quench() const;

    /// Whether every seed holds domains of both fluids.
    [[nodiscard]] bool has_separated(std::size_t frame) const;

    /// The first such frame, or the number of frames.
    [[nodiscard]] std::size_t first_separated() const;

    /// Why the mixture has not separated by the last frame, with what would help.
    [[nodiscard]] std::string obstacle() const;

    /// The wavelength of the pattern. Long waves may lie over small domains, so the interfaces bound it too.
    [[nodiscard]] double size(std::size_t frame) const;

    /// The size at which the mixture separated, or at the start if that is separated. If it has yet to separate, the
    /// size that theory expects, which is infinite outside the spinodal.
    [[nodiscard]] double first_size() const;

    /// The largest wavelength that the box does not shape.
    [[nodiscard]] double largest_size() const;

    /// A box that holds fewer wavelengths than this begins to shape the pattern.
    static constexpr double least_wavelengths = 4;

private:
    [[nodiscard]] double mean(const char* column, std::size_t frame) const;
    [[nodiscard]] double mean_phi() const;
    [[nodiscard]] bool is_noise(std::size_t frame) const;

    const Case& setup_;
    const Measurements& measured_;
    Mixture mixture_;
};

}  // namespace chhs
