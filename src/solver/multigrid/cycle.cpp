#include "solver/multigrid/cycle.hpp"

#include <algorithm>

namespace chhs {

void Cycle::restart(const CycleRecipe& recipe, int depth) {
    recipe_ = recipe;
    depth_ = depth;
    correction_ = Pass::zero;
}

const std::vector<Pass>& Cycle::next(int cycles, bool last) {
    passes_.clear();
    for (int cycle = 1; cycle <= cycles; ++cycle) {
        Pass finest{.source = correction_, .restricts = true, .baseline = correction_};
        if (depth_ > 1) {
            if (correction_ == Pass::zero) {
                finest.source = smooth(finest, recipe_.first_sweeps);
            } else if (!restricted_) {
                passes_.push_back({.source = correction_, .target = correction_, .sweeps = 0, .restricts = true});
            }
            finest.coarse = solve(1, recipe_.shape);
        }
        finest.restricts = restricted_ = depth_ > 1 && !(last && cycle == cycles);
        finest.tallies = true;
        correction_ = smooth(finest, recipe_.finest_sweeps);
    }
    return passes_;
}

const std::vector<Pass>& Cycle::preconditioner() {
    passes_.clear();
    Pass finest{.restricts = depth_ > 1, .baseline = kept_buffer};
    finest.source = smooth(finest, recipe_.first_sweeps);
    if (depth_ > 1) finest.coarse = solve(1, recipe_.shape);
    finest.restricts = false;
    finest.tallies = true;
    finest.black_first = recipe_.symmetric;
    correction_ = smooth(finest, recipe_.finest_sweeps);
    return passes_;
}

/// Solves a coarse level from zero, and returns the buffer with the result.
std::int8_t Cycle::solve(int level, CycleShape shape) {
    Pass pass{.level = static_cast<std::int8_t>(level)};
    if (level == depth_ - 1) return smooth(pass, most_sweeps);

    const auto smooth_and_correct = [&](CycleShape below) {
        pass.source = smooth(pass, recipe_.coarse_sweeps);
        pass.coarse = solve(level + 1, below);
    };
    pass.restricts = true;
    smooth_and_correct(shape);
    if (shape != CycleShape::v && level >= recipe_.first_revisiting)
        smooth_and_correct(shape == CycleShape::f ? CycleShape::v : shape);
    pass.restricts = false;
    pass.black_first = recipe_.symmetric;
    return smooth(pass, recipe_.coarse_sweeps);
}

/// Does what `pass` says with this many sweeps, in as many passes as the back end needs. Returns the last target.
std::int8_t Cycle::smooth(Pass pass, int sweeps) {
    const BackendTraits traits = traits_on_level(traits_, pass.level < block_levels_);
    while (sweeps > 0) {
        Pass part = pass;
        part.sweeps = static_cast<std::int8_t>(std::min(sweeps, traits.sweeps_per_pass));
        sweeps -= part.sweeps;
        part.weight = recipe_.weight;
        part.restricts = pass.restricts && sweeps == 0;
        part.tallies = pass.tallies && sweeps == 0;
        while ((part.target == pass.source && !traits.smooths_in_place) || part.target == pass.baseline) ++part.target;
        passes_.push_back(part);
        pass.source = part.target;
        pass.coarse = Pass::zero;
    }
    return pass.source;
}

}  // namespace chhs
