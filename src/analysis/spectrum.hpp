// The power of phi's Fourier modes, gathered in shells of equal wavenumber, and the lengths that follow from it.
#pragma once

#include <span>
#include <vector>

#include "chhs/case.hpp"
#include "parallel/communicator.hpp"

namespace chhs {

class ShellSpectrum {
public:
    explicit ShellSpectrum(const Grid& grid);

    /// Takes modes as Solver::visit_modes() gives them: one for each real coefficient of the transform.
    void add(std::span<const double> wavenumber, std::span<const double> power);

    /// Sums the shells of all ranks, in the order of the ranks. Collective.
    void merge(Communicator& ranks);

    /// The centre of each shell that holds a mode, and S there: the volume of the box times the mean power.
    struct Shells {
        std::vector<double> wavenumber, structure_factor;
    };
    [[nodiscard]] Shells shells() const;

    /// 2 pi sum(S) / sum(k S), over the shells.
    [[nodiscard]] double moment_length() const;

    /// The first zero of the pair correlation, or NaN if it has none within the diagonal of the box.
    [[nodiscard]] double correlation_length() const;

private:
    /// Shells are too coarse for the pair correlation of a few large domains, so each is gathered as several bands.
    static constexpr std::size_t bands_per_shell = 4;

    struct Band {
        double modes = 0;
        double power = 0;
        double power_times_wavenumber = 0;

        void operator+=(const Band& other);
    };

    [[nodiscard]] double correlation(double distance) const;

    Grid grid_;
    double width_;  ///< shell j is centred on j * width_
    std::vector<Band> bands_;
};

}  // namespace chhs
