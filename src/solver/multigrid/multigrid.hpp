// The levels of one system on a back end: what the solvers of the phase and of the pressure have in common.
#pragma once

#include <memory>

#include "solver/mesh/domain.hpp"
#include "solver/multigrid/cycle.hpp"
#include "solver/multigrid/hierarchy.hpp"

namespace chhs {

struct SolveReport {
    bool converged = true;
    int cycles = 0;
    double error = 0;      ///< an estimate of the RMS error that the solve leaves in phi
    bool retried = false;  ///< the fast cycle stalled, and the robust one took over

    /// The constant that was added to phi to give it the right mean. It exceeds the error only if mass has leaked.
    double mass_shift = 0;
};

template <class Real>
class Multigrid {
public:
    /// That of a uniform grid or of a refined one, as the domain is.
    static std::unique_ptr<Multigrid> make(System system, const Domain& domain, double epsilon);

    /// The first `block_levels` levels are left to a derived class.
    Multigrid(System system, const Domain& domain, double epsilon, int block_levels = 0);
    virtual ~Multigrid() = default;

    /// Begins a solve: lays the levels out in the domain's scratch.
    virtual void prepare() { place(0); }

    /// `least` levels, or more if the widest cells of a refined grid need them.
    [[nodiscard]] virtual int depth_from(int least) const { return least; }

    [[nodiscard]] int block_levels() const { return block_levels_; }
    [[nodiscard]] Cycle make_cycle() const { return Cycle(domain_.traits(), block_levels_); }

    /// The pressure has one more array, laid out as a field.
    [[nodiscard]] Real* spare_field() const { return spare_field_; }
    [[nodiscard]] const Hierarchy<Real>& hierarchy() const { return hierarchy_; }
    [[nodiscard]] const Level<Real>& finest() const { return level(0); }

    /// Fills the ghosts of an array of the finest level.
    void exchange_ghosts(const SplitArray<Real>& array) const { exchange_ghosts(0, array); }

    /// Passes the finest level's conductance on to the others of the first `depth`.
    void coarsen_conductance(int depth) const;

    virtual void run(std::span<const Pass> passes);

    /// `expected` is a guess at the cycles of the whole solve. A good one saves work. The result does not depend on it.
    void run_until_verdict(Cycle& cycle, StoppingRule& rule, int expected);

protected:
    [[nodiscard]] const Level<Real>& level(int index) const { return hierarchy_.levels()[index]; }

    /// Places the uniform levels and the spare field, and returns `more_bytes` of the scratch beside them.
    std::byte* place(std::size_t more_bytes);

    /// Sets the conductance of a level from that of the one before it.
    virtual void coarsen_level(int index) const;

    Hierarchy<Real> hierarchy_;
    std::unique_ptr<Smoother> smoother_;  // of the uniform levels, which it counts from the first

private:
    [[nodiscard]] std::size_t spare_bytes() const;
    void exchange_ghosts(int index, const SplitArray<Real>& array) const;

    const Domain& domain_;
    int block_levels_;
    std::byte* placed_at_ = nullptr;
    Real* spare_field_ = nullptr;
};

}  // namespace chhs
