// Distributes an operator's loop among the threads.
#pragma once

#include <vector>

#include "kernels/cpu/memory.hpp"
#include "kernels/operator.hpp"

namespace chhs::cpu {

class OperatorRunner {
public:
    explicit OperatorRunner(int threads) : workspaces_(threads) {}

    void apply(const Operator& op, const Mesh& mesh, Layers layers, Tallies& tallies);

private:
    struct Workspace {
        Array<std::byte> memory;
        Index bytes = 0;
    };

    std::vector<Workspace> workspaces_;  // one for each thread
    std::vector<Tally> block_tallies_;
};

}  // namespace chhs::cpu
