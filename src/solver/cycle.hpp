// The multigrid cycle, as the list of passes that it takes.
#pragma once

#include <vector>

#include "kernels/level.hpp"

namespace chhs {

/// After its first visit to the next level, a level visits it again with: nothing, a V-cycle, or a W-cycle.
enum class CycleShape { v, f, w };

struct CycleRecipe {
    CycleShape shape;
    int finest_sweeps;       ///< between two coarse corrections
    int coarse_sweeps;       ///< before, between and after them, on the other levels
    float weight;            ///< of each coarse correction
    bool symmetric = false;  ///< whether the sweeps on the way up mirror those on the way down
};

/// The most sweeps that a recipe may ask for at once.
inline constexpr int most_sweeps = 3;

/// The buffer of the finest level that a preconditioner leaves alone, and takes the product of its result with.
inline constexpr std::int8_t kept_buffer = 2;

/// Sweeps that take several passes need a third buffer, to keep the correction that the update is measured from.
inline int finest_buffers(System system, int sweeps_per_pass) {
    return system == System::pressure || sweeps_per_pass < most_sweeps ? 3 : 2;
}

class Cycle {
public:
    explicit Cycle(int sweeps_per_pass) : sweeps_per_pass_(sweeps_per_pass) {}

    /// Starts from a zero correction, on the first `depth` levels.
    void restart(const CycleRecipe& recipe, int depth);

    /// The passes of the next cycle. The last one tallies the change that the cycle made. On the finest level, the
    /// smoothing that ends one cycle also begins the next, so a cycle makes a single trip through that level's memory.
    const std::vector<Pass>& next();

    /// The passes of a whole cycle from zero. The last one tallies the result's product with `kept_buffer`.
    const std::vector<Pass>& preconditioner();

    /// Which of the finest level's buffers holds the correction.
    [[nodiscard]] std::int8_t correction() const { return correction_; }

private:
    std::int8_t solve(int level, CycleShape shape);
    std::int8_t smooth(Pass pass, int sweeps);

    int sweeps_per_pass_;
    CycleRecipe recipe_{};
    int depth_ = 1;
    std::int8_t correction_ = Pass::zero;
    std::vector<Pass> passes_;
};

}  // namespace chhs
