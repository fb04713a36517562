// How large the error of an adaptive step is.
#pragma once

#include "chhs/case.hpp"
#include "kernels/fluid.hpp"
#include "solver/measures.hpp"

namespace chhs {

class StepControl {
public:
    explicit StepControl(const Case& setup);

    /// Errors over what `time.tolerance` allows of them. They grow as dt^2.
    struct Errors {
        double to_keep;   ///< a step is kept if this is at most 1
        double to_steer;  ///< the next one aims at a little under 1
    };

    /// `dissipation` is that of EnergyLaw.
    [[nodiscard]] Errors errors_of(const StepReport& step, double dt, double dissipation) const;

private:
    [[nodiscard]] double unmixing_error(const Tally& estimate, double dt) const;
    [[nodiscard]] double overturn_error(const Tally& estimate, double dt) const;

    Case setup_;
    Fluid fluid_;
    double cells_, volume_;
    double longest_wave_;  // its wavenumber
};

}  // namespace chhs
