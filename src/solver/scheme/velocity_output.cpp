#include "solver/scheme/velocity_output.hpp"

#include <algorithm>

#include "model/model.hpp"

namespace chhs {

EndWalls end_walls(const Case& setup, const Fluid& fluid) {
    const double outflow = is_present(setup.flow.drain) ? 0 : fluid.sources.mean_gain * setup.grid.size.back();
    return {.layers = {0, all_layers(setup.grid).end - 1}, .speeds = {setup.flow.inflow, outflow}};
}

void VelocityOutput::read(Layers layers, std::span<double> components) {
    if (!velocity_) throw NumericalError("a failed step leaves no velocity to read");
    if (velocity_->corrected_pressure == nullptr) return std::fill(components.begin(), components.end(), 0.0);

    const int dims = domain_.mesh().dims;
    const auto component = [&](int axis) { return evaluated_.memory + axis * domain_.stored_cells(); };
    ScratchArena& scratch = domain_.scratch();
    if (evaluated_.turn != scratch.turn() || layers.first < evaluated_.layers.first ||
        layers.end > evaluated_.layers.end) {
        evaluated_.memory = reinterpret_cast<double*>(scratch.take(dims * domain_.stored_cells() * sizeof(double)));
        evaluated_.turn = scratch.turn();
        evaluated_.layers =
            domain_.apply_to(CellVelocity{.fluid = velocity_->fluid,
                                          .fields = velocity_->darcy,
                                          .new_pressure = velocity_->corrected_pressure,
                                          .largest_darcy = 1 / least_resistivity(setup_.model),
                                          .walls = end_walls(setup_, velocity_->fluid),
                                          .components = {component(0), component(dims - 1), component(1)}},
                             layers);
    }
    std::vector<double> values(components.size() / dims);
    for (int axis = 0; axis < dims; ++axis) {
        domain_.download(component(axis), layers.first, values);
        for (std::size_t cell = 0; cell < values.size(); ++cell) components[cell * dims + axis] = values[cell];
    }
}

}  // namespace chhs
