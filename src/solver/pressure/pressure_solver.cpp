// Conjugate gradients, preconditioned by a multigrid cycle. They are of the flexible kind, which takes each direction
// conjugate to the last and the best step along it, so every iteration lowers the error even if the cycle is poor.
//
// The flux of phi is c u, and c^2 / (12 eta) is at most twice the mean fluid's 1 / (12 eta). So the energy of an error
// bounds the flux that it drives. That flux, over a cell's width and for the step's time, is taken as the error in phi.
// A lagged pressure acts only in the next step, whose implicit capillary force absorbs a flux that varies over less
// than 2 sqrt(dt gamma / (12 eta epsilon)). A quarter of that length then takes the place of the width.
#include "solver/pressure/pressure_solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/equations/pressure.hpp"
#include "solver/multigrid/cycle.hpp"

namespace chhs {
namespace {

/// The fastest at viscosity ratios from 100 to 50,000. A V on even the smallest few levels, or sweeps that do not
/// mirror each other, can take several times the iterations. A coarse correction can be twice too large, and two such
/// visits would cancel, so the weight is just under 1.
constexpr CycleRecipe preconditioner{.shape = CycleShape::w,
                                     .first_sweeps = 2,
                                     .finest_sweeps = 2,
                                     .coarse_sweeps = 2,
                                     .weight = 0.95,
                                     .symmetric = true};

/// The fastest for a constant conductance, which only a refined grid leaves to this solver.
constexpr CycleRecipe even_preconditioner(int block_levels) {
    return {.shape = CycleShape::f,
            .first_revisiting = block_levels,
            .first_sweeps = 1,
            .finest_sweeps = 2,
            .coarse_sweeps = 1,
            .weight = 0.95,
            .symmetric = true};
}

/// Follows the sizes of the updates.
class ErrorFromUpdates {
public:
    explicit ErrorFromUpdates(bool even_conductance) : even_(even_conductance) {}

    /// Updates do not shrink steadily, so their rate is taken over the last few. Where the conductance varies, a
    /// single update may be tiny just before the iteration finds a slow component.
    void add(double update) {
        std::shift_right(recent_.begin(), recent_.end(), 1);
        recent_[0] = update;
        const int span = std::min<int>(count_++, recent_.size() - 1);
        const double rho =
            span == 0 || update == 0 ? 0.5 : std::min(std::pow(update / recent_[span], 1.0 / span), 0.95);
        error_ = (count_ > 3 && !even_ ? std::max(update, recent_[1]) : update) *
                 std::max(rho / (1 - rho), even_ ? 0.25 : 1);
        if (update < 0.5 * milestone_) {
            milestone_ = update;
            last_progress_ = count_;
        }
    }

    [[nodiscard]] int count() const { return count_; }
    [[nodiscard]] double error() const { return error_; }
    [[nodiscard]] bool stalled() const { return !std::isfinite(error_) || count_ - last_progress_ >= patience; }

private:
    static constexpr int patience = 100;  // the iterations that may pass without halving the update

    bool even_;
    std::array<double, 4> recent_{};  // the newest first
    double error_ = 0;
    double milestone_ = HUGE_VAL;
    int count_ = 0, last_progress_ = 0;
};

template <class Real>
class PressureSolverIn final : public PressureSolver {
public:
    PressureSolverIn(const Domain& domain, double tolerance, double contrast)
        : domain_(domain),
          tolerance_(tolerance),
          even_(contrast == 1),
          round_off_(std::min((30 + 4 * std::sqrt(contrast)) * std::numeric_limits<Real>::epsilon(), 0.01)),
          multigrid_(System::pressure, domain, 0),
          depth_(static_cast<int>(multigrid_.hierarchy().levels().size()) - 1),  // a lone cell has no equation
          cycle_(domain.traits(), domain.block_levels()) {}

    [[nodiscard]] std::size_t scratch_bytes() const override { return multigrid_.scratch_bytes(); }
    void use_scratch(std::byte* scratch) override { multigrid_.use_scratch(scratch); }

    SolveReport solve(const PressureSystem& system) override {
        const bool even = even_ || system.lagged != nullptr;
        multigrid_.prepare();
        cycle_.restart(even ? even_preconditioner(domain_.block_levels()) : preconditioner, depth_);
        const double width = std::min(domain_.spacing()[x_axis], domain_.spacing()[layer_axis]);
        const double scale = width * width / system.fluid.mean_darcy;
        const double absorbed =
            system.lagged ? std::sqrt(system.dt * system.fluid.capillarity * system.fluid.mean_darcy) / 2 : 0;
        const auto effect_on_phi = [&](double energy) {
            return system.dt / scale * std::sqrt(2 * energy / domain_.cell_count()) * width / std::max(width, absorbed);
        };
        assemble(system, scale);
        multigrid_.coarsen_conductance(depth_);

        ErrorFromUpdates descent(even);
        double drift = 0;  // of the residual from the true one, by the round-off of the updates since it was assembled
        for (curvature_ = 0;;) {
            const Energies energies = iterate(system.pressure, drift == 0);
            descent.add(effect_on_phi(energies.update));
            drift = std::max(drift, round_off_ * effect_on_phi(energies.update));
            const double target = std::clamp(system.share * effect_on_phi(energies.flow), finest_target,
                                             std::max(tolerance_, finest_target));
            if (descent.stalled() || std::max(descent.error(), drift) <= target) break;
            if (descent.error() > drift) continue;
            domain_.exchange_ghosts(system.pressure);
            assemble(system, scale);
            drift = 0;
        }
        domain_.exchange_ghosts(system.pressure);
        return {descent.error() <= std::max(tolerance_, finest_target), descent.count(), descent.error()};
    }

private:
    using Assembly = AssemblePressure<Real>;
    using Map = MultiplyDirection<Real>;

    struct Energies {
        double update;  // of what an iteration added
        double flow;    // of the velocity, when it was last assembled
    };

    static constexpr double finest_target = 1e-15;

    [[nodiscard]] const Level<Real>& finest() const { return multigrid_.finest(); }
    [[nodiscard]] SplitArray<Real> image() const { return finest().corrections[kept_buffer]; }

    void assemble(const PressureSystem& system, double scale) const {
        domain_.apply(Assembly{
            .fluid = system.fluid,
            .equation = system.lagged ? PressureEquation::projection : PressureEquation::darcy,
            .fields = {.phi = system.phi, .mu = system.mu, .pressure = system.lagged ? system.lagged : system.pressure},
            .pressure = system.pressure,
            .largest_darcy = system.lagged ? system.largest_darcy : 0,
            .scale = scale,
            .level = finest()});
        multigrid_.exchange_ghosts(finest().conductance);
    }

    /// Takes a new direction and the best step along it. Round-off gives r a mean, which no pressure can balance.
    Energies iterate(double* pressure, bool just_assembled) {
        multigrid_.exchange_ghosts(finest().terms);
        multigrid_.run(cycle_.preconditioner());
        const double weight =
            curvature_ == 0 ? 0 : -domain_.tallies()[Slot::smooth].sum[PressureTally::product] / curvature_;
        domain_.apply_with_ghosts(UpdateDirection<Real>{.preconditioned = finest().corrections[cycle_.correction()],
                                                        .weight = Real(weight),
                                                        .direction = multigrid_.spare_field()});
        domain_.apply(Map{.level = finest(), .direction = multigrid_.spare_field(), .image = image()});

        const Tallies tallies = domain_.tallies();
        const auto &assembled = tallies[Slot::assemble].sum, &along = tallies[Slot::pressure].sum;
        const double mean_residual = along[Map::residual_sum] / domain_.cell_count();
        const double slope = along[Map::times_residual] - along[Map::direction_sum] * mean_residual;
        curvature_ = along[Map::times_image];
        const double length = curvature_ == 0 ? 0 : slope / curvature_;
        const double pressure_sum =
            (just_assembled ? assembled[Assembly::pressure_sum] : 0) + length * along[Map::direction_sum];
        domain_.apply(UpdateSolution<Real>{.residual = finest().terms,
                                           .direction = multigrid_.spare_field(),
                                           .image = image(),
                                           .length = length,
                                           .mean_pressure = pressure_sum / domain_.cell_count(),
                                           .mean_residual = Real(mean_residual),
                                           .pressure = pressure});
        return {length * slope, assembled[Assembly::energy]};
    }

    const Domain& domain_;
    double tolerance_;
    bool even_;
    double round_off_;  // of the residual, relative to an update
    Multigrid<Real> multigrid_;
    int depth_;
    Cycle cycle_;
    double curvature_ = 0;  // d . A d; 0 if there is no direction yet
};

}  // namespace

std::unique_ptr<PressureSolver> make_pressure_solver(const Domain& domain, const SolverOptions& options,
                                                     double contrast) {
    if (options.precision == Precision::mixed) {
        return std::make_unique<PressureSolverIn<float>>(domain, options.tolerance, contrast);
    }
    return std::make_unique<PressureSolverIn<double>>(domain, options.tolerance, contrast);
}

}  // namespace chhs
