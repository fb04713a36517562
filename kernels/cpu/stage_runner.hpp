// Shares a stage out among the threads.
#pragma once

#include <vector>

#include "kernels/cpu/memory.hpp"
#include "kernels/stage.hpp"

namespace chhs::cpu {

class StageRunner {
public:
    explicit StageRunner(int threads) : workspaces_(threads) {}

    void apply(const Stage& stage, const Mesh& mesh, Layers layers, Tallies& tallies);

private:
    struct Workspace {
        Array<std::byte> memory;
        Index bytes = 0;
    };

    std::vector<Workspace> workspaces_;  // one for each thread
    std::vector<Tally> block_tallies_;
};

}  // namespace chhs::cpu
