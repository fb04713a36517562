// Evaluates the velocity of the last step at the centres of the cells, for the output.
#pragma once

#include <optional>

#include "solver/mesh/domain.hpp"
#include "solver/scheme/step.hpp"

namespace chhs {

/// What flows through the bottom and the top.
EndWalls end_walls(const Case& setup, const Fluid& fluid);

class VelocityOutput {
public:
    VelocityOutput(const Domain& domain, const Case& setup) : domain_(domain), setup_(setup) {}

    void set(const Velocity& velocity) {
        velocity_ = velocity;
        evaluated_ = {};
    }

    /// Its fields are about to be overwritten or moved.
    void forget() { velocity_.reset(); }

    /// One component for each axis in each cell. Before the first step, they are 0. Throws NumericalError after
    /// forget().
    void read(Layers layers, std::span<double> components);

private:
    /// The layers whose components are in the scratch. A refined grid evaluates all at once.
    struct Evaluated {
        Layers layers{};
        double* memory = nullptr;
        std::int64_t turn = -1;
    };

    const Domain& domain_;
    const Case& setup_;
    std::optional<Velocity> velocity_ = Velocity{};
    Evaluated evaluated_;
};

}  // namespace chhs
