// The multigrid cycle, as the list of passes that it takes.
#pragma once

#include <vector>

#include "kernels/backend.hpp"

namespace chhs {

/// After its first visit to the next level, a level visits it again with: nothing, a V-cycle, or a W-cycle.
enum class CycleShape { v, f, w };

struct CycleRecipe {
    CycleShape shape;
    int first_revisiting = 1;  ///< the levels before this one visit the next only once
    int first_sweeps;          ///< on the finest level, before the first coarse correction
    int finest_sweeps;         ///< after each of them
    int coarse_sweeps;         ///< before, between and after them, on the other levels
    float weight = 1;          ///< of each coarse correction
    bool symmetric = false;    ///< whether the sweeps on the way up mirror those on the way down
};

/// The most sweeps that a recipe may ask for at once.
inline constexpr int most_sweeps = 3;

/// The buffer of the finest level that a preconditioner leaves alone, and takes the product of its result with.
inline constexpr std::int8_t kept_buffer = 2;

/// A refined level is smoothed in place, a half-sweep at a time, on any back end.
inline BackendTraits traits_on_level(BackendTraits traits, bool refined) {
    traits.smooths_in_place = traits.smooths_in_place || refined;
    if (refined) traits.sweeps_per_pass = most_sweeps;
    return traits;
}

/// How many corrections a level stores. The finest keeps the one that the update is measured from.
inline int buffers_of(bool finest, System system, const BackendTraits& traits) {
    if (!finest) return traits.smooths_in_place ? 1 : 2;
    return system == System::pressure || traits.sweeps_per_pass < most_sweeps ? 3 : 2;
}

class Cycle {
public:
    /// The first `block_levels` levels are refined grids.
    explicit Cycle(const BackendTraits& traits, int block_levels = 0) : traits_(traits), block_levels_(block_levels) {}

    /// Starts from a zero correction, on the first `depth` levels.
    void restart(const CycleRecipe& recipe, int depth);

    /// The passes of the next cycles. Each ends with one that tallies the change that it made. On the finest level, the
    /// smoothing that ends one cycle also begins the next, so a cycle makes a single trip through that level's memory.
    /// If these are expected to be the `last`, they leave the restriction to the cycle that needs it.
    const std::vector<Pass>& next(int cycles, bool last);

    /// The passes of a whole cycle from zero. The last one tallies the result's product with `kept_buffer`.
    const std::vector<Pass>& preconditioner();

    /// Which of the finest level's buffers holds the correction.
    [[nodiscard]] std::int8_t correction() const { return correction_; }

private:
    std::int8_t solve(int level, CycleShape shape);
    std::int8_t smooth(Pass pass, int sweeps);

    BackendTraits traits_;
    int block_levels_;
    CycleRecipe recipe_{};
    int depth_ = 1;
    std::int8_t correction_ = Pass::zero;
    bool restricted_ = false;  // whether the next level has the terms of that correction
    std::vector<Pass> passes_;
};

}  // namespace chhs
