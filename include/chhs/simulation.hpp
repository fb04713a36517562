// Steps a case in memory. Nothing is written to disk.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "chhs/case.hpp"
#include "chhs/errors.hpp"

namespace chhs {

enum class BackendKind { automatic, cpu, cuda };

/// Where a simulation runs.
struct Execution {
    BackendKind backend = BackendKind::automatic;  ///< automatic: a usable GPU, else the CPU
    int threads = 0;                               ///< of the CPU back end; 0 for OpenMP's default
    int device = 0;                                ///< of the CUDA back end
};

/// A state and the step that led to it: a row of series.csv. docs/model.md defines each quantity.
struct Diagnostics {
    std::int64_t step = 0;
    double time = 0;
    double dt = 0;
    double mass = 0;
    double energy = 0;
    double modified_energy = 0;
    double surface_energy = 0;
    double phi_min = 0;
    double phi_max = 0;
    int cycles = 0;  ///< multigrid cycles, over all the solves of this step
    double rms_velocity = 0;
    double viscous_dissipation = 0;
    double diffusive_dissipation = 0;
    int order = 0;                     ///< of the step that was kept; 0 at step 0
    int solves = 0;                    ///< 1, plus the rejected attempts; 0 at step 0
    double numerical_dissipation = 0;  ///< the rate at which the error in time uses up the surface energy
    double pressure_drop = 0;  ///< from where fluid enters to where it leaves; this and the next two need [flow]
    double outlet_phi = 0;     ///< the mean phi that leaves
    double gained_volume = 0;  ///< by inflow, injection and growth, since the start
    double wall_energy = 0;    ///< the part of the surface energy that is due to wetting
    std::int64_t cells = 0;    ///< that the grid has; it changes only with [amr]
    int step_limit = 0;        ///< what set the length of the step, as docs/model.md numbers it
};

class Simulation {
public:
    /// Throws InputError if the case breaks a rule of docs/case-file.md.
    explicit Simulation(const Case& setup, const Execution& execution = {});

    /// Starts from `phi`, with x varying fastest, in place of the case's formula or file. No noise is added to it.
    Simulation(const Case& setup, const Execution& execution, std::span<const double> phi);

    Simulation(Simulation&&) noexcept;
    Simulation& operator=(Simulation&&) noexcept;
    ~Simulation();

    /// Whether the time has reached `time.end`.
    [[nodiscard]] bool finished() const;

    /// Takes one step, unless finished. Throws NumericalError, and keeps the state, if the step fails.
    const Diagnostics& step();

    /// The same, but the step is shortened if it would pass `time`, and none is taken once that is reached. Throws
    /// InputError for a time in the past or after `time.end`.
    const Diagnostics& step_towards(double time);

    /// Whether the present time is this one or later, but for round-off.
    [[nodiscard]] bool has_reached(double time) const;

    [[nodiscard]] const Diagnostics& diagnostics() const;

    /// Those so far, as `chhs run` would give them. Each kind comes once. They tell when a result is not to be trusted.
    [[nodiscard]] const std::vector<std::string>& warnings() const;

    /// Where it runs, with nothing left automatic.
    [[nodiscard]] const Execution& execution() const;

    /// A copy of a field with x varying fastest, and the value of a wide cell repeated. The velocity has one component
    /// per axis in each cell. It belongs to a step rather than a state: it is zero at step 0, and after a failed step
    /// reading it throws NumericalError.
    [[nodiscard]] std::vector<double> field(Field which) const;

private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation_;
};

}  // namespace chhs
