// Checks each step for signs that the results are wrong, and says what would help.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "model/mixture.hpp"
#include "solver/control/dissipation_watch.hpp"
#include "solver/control/warning.hpp"
#include "solver/solver.hpp"

namespace chhs {

class Watch {
public:
    /// `start` describes the state that the run starts or resumes from. `earlier` are the warnings before a resume.
    Watch(const Case& setup, const Diagnostics& start, const std::vector<std::string>& earlier = {});

    /// The warnings on this step, without the kinds that the run has already given.
    std::vector<std::string> inspect(const Diagnostics& step, const Health& health);

private:
    struct Finding {
        WarningKind kind;
        std::string detail;
    };

    [[nodiscard]] std::optional<Finding> diagnose(const DissipationRatios& ratios) const;

    Mixture mixture_;
    std::string shorter_steps_;  // how to ask for them in this case
    std::string overshoot_advice_;
    std::string_view what_evolves_;
    bool exact_pressure_, pressure_can_lag_;
    bool injects_by_formula_;
    bool mesh_follows_;  // whether a refined grid follows the interfaces
    double phi_limit_;   // normalised
    DissipationWatch dissipation_;
    double cells_crossed_while_lagging_ = 0;
    std::set<WarningKind> given_;
};

}  // namespace chhs
