// Flexible conjugate gradients, preconditioned by a multigrid cycle. Each direction is made conjugate to the last, and
// the step along it is the best one. So every iteration lowers the error, even if the cycle is poor.
//
// The tolerance is one on phi. An error in the pressure drives a flux c u of phi, which the energy norm of the error
// bounds, because c^2 w is at most twice the mean fluid's w. That flux times dt over the cell's width is taken as the
// error in phi. A lagged pressure acts only in the next step. There the implicit capillary force absorbs any flux that
// varies over less than 2 sqrt(dt w gamma / epsilon). So a quarter of that length replaces the width, if it is larger.
#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/equations/pressure.hpp"
#include "solver/pressure/pressure_solver.hpp"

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
constexpr CycleRecipe poisson_preconditioner(int block_levels) {
    return {.shape = CycleShape::f,
            .first_revisiting = block_levels,
            .first_sweeps = 1,
            .finest_sweeps = 2,
            .coarse_sweeps = 1,
            .weight = 0.95,
            .symmetric = true};
}

/// Estimates the error from how fast the updates shrink.
class ErrorFromUpdates {
public:
    explicit ErrorFromUpdates(bool constant_conductance) : constant_(constant_conductance) {}

    /// Updates do not shrink steadily, so their rate is taken over the last few. Where the conductance varies, a
    /// single update may be tiny just before the iteration finds a slow component.
    void add(double update) {
        std::shift_right(recent_.begin(), recent_.end(), 1);
        recent_[0] = update;
        const int span = std::min<int>(count_++, recent_.size() - 1);
        const double rho =
            span == 0 || update == 0 ? 0.5 : std::min(std::pow(update / recent_[span], 1.0 / span), 0.95);
        error_ = (count_ > 3 && !constant_ ? std::max(update, recent_[1]) : update) *
                 std::max(rho / (1 - rho), constant_ ? 0.25 : 1);
        if (update < 0.5 * milestone_) {
            milestone_ = update;
            last_progress_ = count_;
        }
    }

    [[nodiscard]] int count() const { return count_; }
    [[nodiscard]] double error() const { return error_; }
    [[nodiscard]] bool stalled() const { return !std::isfinite(error_) || count_ - last_progress_ >= stall_iterations; }

private:
    static constexpr int stall_iterations = 100;  // the iterations that may pass without halving the update

    bool constant_;
    std::array<double, 4> recent_{};  // the newest first
    double error_ = 0;
    double milestone_ = HUGE_VAL;
    int count_ = 0, last_progress_ = 0;
};

template <class Real>
class ConjugateGradients final : public PressureSolver {
public:
    ConjugateGradients(const Domain& domain, double tolerance, const PressureOperator& coefficients)
        : domain_(domain),
          tolerance_(tolerance),
          coefficients_(coefficients),
          projects_(coefficients.equation == PressureEquation::projection),
          round_off_(
              std::min((30 + 4 * std::sqrt(coefficients.contrast)) * std::numeric_limits<Real>::epsilon(), 0.01)),
          multigrid_(Multigrid<Real>::make(System::pressure, domain, 0)),
          depth_(static_cast<int>(multigrid_->hierarchy().levels().size()) - 1),  // a lone cell has no equation
          cycle_(multigrid_->make_cycle()) {}

    SolveReport solve(const PressureProblem& problem) override {
        if (projects_) tally_flow(problem);
        domain_.backend().begin(Activity::pressure);
        domain_.apply_with_ghosts(problem.first_guess);
        const bool constant = projects_ || coefficients_.contrast == 1;
        multigrid_->prepare();
        cycle_.restart(constant ? poisson_preconditioner(multigrid_->block_levels()) : preconditioner, depth_);
        const double width = std::min(domain_.spacing()[x_axis], domain_.spacing()[layer_axis]);
        const double scale = width * width / problem.fluid.mean_darcy;
        const double absorbed =
            projects_ ? std::sqrt(problem.dt * problem.fluid.capillarity * problem.fluid.mean_darcy) / 2 : 0;
        const auto effect_on_phi = [&](double energy) {
            return problem.dt / scale * std::sqrt(2 * energy / domain_.cell_count()) * width /
                   std::max(width, absorbed);
        };
        assemble(problem, scale);
        multigrid_->coarsen_conductance(depth_);

        ErrorFromUpdates estimate(constant);
        double drift = 0;  // of the residual from the true one, by the round-off of the updates since it was assembled
        for (curvature_ = 0;;) {
            const Energies energies = iterate(problem.pressure, drift == 0);
            estimate.add(effect_on_phi(energies.update));
            drift = std::max(drift, round_off_ * effect_on_phi(energies.update));
            const double target = std::clamp(problem.relative_tolerance * effect_on_phi(energies.flow), finest_target,
                                             std::max(tolerance_, finest_target));
            if (estimate.stalled() || std::max(estimate.error(), drift) <= target) break;
            if (estimate.error() > drift) continue;
            domain_.exchange_ghosts(problem.pressure);
            assemble(problem, scale);
            drift = 0;
        }
        domain_.exchange_ghosts(problem.pressure);
        return {estimate.error() <= std::max(tolerance_, finest_target), estimate.count(), estimate.error()};
    }

private:
    using Assembly = AssemblePressure<Real>;
    using Product = MultiplyDirection<Real>;

    struct Energies {
        double update;  // of what an iteration added
        double flow;    // of the velocity, when it was last assembled
    };

    static constexpr double finest_target = 1e-15;

    [[nodiscard]] const Level<Real>& finest() const { return multigrid_->finest(); }
    [[nodiscard]] SplitArray<Real> image() const { return finest().corrections[kept_buffer]; }

    void tally_flow(const PressureProblem& problem) const {
        domain_.backend().begin(Activity::flow);
        domain_.apply(MeasureFlow{.fluid = problem.fluid, .fields = problem.known, .diffusing_mu = problem.known.mu});
    }

    void assemble(const PressureProblem& problem, double scale) const {
        FlowFields fields = problem.known;
        if (!projects_) fields.pressure = problem.pressure;
        domain_.apply(Assembly{.fluid = problem.fluid,
                               .equation = coefficients_.equation,
                               .fields = fields,
                               .pressure = problem.pressure,
                               .largest_darcy = 1 / coefficients_.resistivity,
                               .scale = scale,
                               .level = finest()});
        multigrid_->exchange_ghosts(finest().conductance);
    }

    /// Takes a new direction and the best step along it. Round-off gives r a mean, which no pressure can balance.
    Energies iterate(double* pressure, bool just_assembled) {
        multigrid_->exchange_ghosts(finest().terms);
        multigrid_->run(cycle_.preconditioner());
        const double beta =
            curvature_ == 0 ? 0 : -domain_.tallies()[Slot::smooth].sum[PressureTally::product] / curvature_;
        domain_.apply_with_ghosts(UpdateDirection<Real>{.preconditioned = finest().corrections[cycle_.correction()],
                                                        .beta = Real(beta),
                                                        .direction = multigrid_->spare_field()});
        domain_.apply(Product{.level = finest(), .direction = multigrid_->spare_field(), .image = image()});

        const Tallies tallies = domain_.tallies();
        const auto &assembled = tallies[Slot::assemble].sum, &along = tallies[Slot::pressure].sum;
        const double mean_residual = along[Product::residual_sum] / domain_.cell_count();
        const double slope = along[Product::times_residual] - along[Product::direction_sum] * mean_residual;
        curvature_ = along[Product::times_image];
        const double alpha = curvature_ == 0 ? 0 : slope / curvature_;
        const double pressure_sum =
            (just_assembled ? assembled[Assembly::pressure_sum] : 0) + alpha * along[Product::direction_sum];
        domain_.apply(UpdateSolution<Real>{.residual = finest().terms,
                                           .direction = multigrid_->spare_field(),
                                           .image = image(),
                                           .alpha = alpha,
                                           .mean_pressure = pressure_sum / domain_.cell_count(),
                                           .mean_residual = Real(mean_residual),
                                           .pressure = pressure});
        return {alpha * slope, assembled[Assembly::energy]};
    }

    const Domain& domain_;
    double tolerance_;
    PressureOperator coefficients_;
    bool projects_;
    double round_off_;  // of the residual, relative to an update
    std::unique_ptr<Multigrid<Real>> multigrid_;
    int depth_;
    Cycle cycle_;
    double curvature_ = 0;  // d . A d; 0 if there is no direction yet
};

}  // namespace

std::unique_ptr<PressureSolver> make_conjugate_gradients(const Domain& domain, const SolverOptions& options,
                                                         const PressureOperator& coefficients) {
    if (options.precision == Precision::mixed) {
        return std::make_unique<ConjugateGradients<float>>(domain, options.tolerance, coefficients);
    }
    return std::make_unique<ConjugateGradients<double>>(domain, options.tolerance, coefficients);
}

}  // namespace chhs
