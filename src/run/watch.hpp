// The signs of trouble that a run looks for after every step.
#pragma once

#include <string>
#include <vector>

#include "solver/solver.hpp"

namespace chhs {

class Watch {
public:
    /// The warnings that this step earns, without those of a kind that is among the ones `given`.
    std::vector<std::string> inspect(const Diagnostics& step, const Health& health,
                                     const std::vector<std::string>& given);

private:
    int lagging_steps_ = 0;
};

}  // namespace chhs
