// Seeded random cases with capillary or driven flow, on small grids: drops, fronts, wells and mixtures.
#pragma once

#include "model/model.hpp"
#include "support/cases.hpp"

namespace chhs::test {

/// The formula of an interface, with phi = +1 where the distance is positive.
inline std::string across(const std::string& distance) {
    return fmt::format("tanh(({}) / (sqrt(2) * epsilon))", distance);
}

/// The box has a width of 1. The seed chooses the kind of flow in turn, and the parameters at random.
inline Case random_flow(unsigned seed) {
    Random random(seed);
    const bool three_d = seed % 11 == 10;
    const int cells = three_d ? 20 : random.between(32, 48);
    const Boundary sides = random.coin() ? Boundary::wall : Boundary::periodic;

    Case setup;
    setup.grid = square_cells(std::vector<std::int64_t>(three_d ? 3 : 2, cells), 1.0 / cells, sides);
    setup.grid.boundary.back() = Boundary::wall;
    Model& model = setup.model;
    model = {.epsilon = random.uniform(1, 1.3) / cells,
             .peclet = random.log_uniform(3, 500),
             .gamma = random.log_uniform(0.003, 0.3)};
    if (random.between(0, 2) > 0) model.viscosity.at(random.between(0, 1)) /= random.log_uniform(1, 1000);
    if (random.between(0, 2) == 0) model.mobility_law = MobilityLaw::degenerate;

    const std::string up = three_d ? "z" : "y", depth = three_d ? " + (y - 0.5)^2" : "";
    const auto from = [&](double height, double stretch) {
        return fmt::format("sqrt({:.3f} * (x - 0.5)^2 + ({} - {})^2{})", stretch, up, height, depth);
    };
    const double radius = random.uniform(0.18, 0.28), stretch = random.coin() ? 1 : random.uniform(0.6, 1);
    const double speed = random.log_uniform(0.05, 2), wave = random.coin() ? 0 : random.log_uniform(1e-3, 0.05);
    setup.initial.phi = across(fmt::format("{:.3f} - {}", radius, from(0.5, stretch)));
    double duration = 0.01 / model.gamma;  // in which surface tension rounds a drop
    switch (seed % 8) {
        case 0:
            break;  // a drop at rest, or one that rounds
        case 1:     // a drop on a wall
            setup.initial.phi = across(fmt::format("{:.3f} - {}", radius, from(0, stretch)));
            model.contact_angle = random.uniform(40, 140);
            break;
        case 2:  // a mixture that separates
            setup.initial = {
                .phi = fmt::format("{:.2f}", random.uniform(-0.3, 0.3)), .file = {}, .noise = 0.05, .seed = seed};
            model.peclet = random.log_uniform(1, 10);
            duration = 100 * model.peclet * model.epsilon * model.epsilon;
            break;
        case 3:  // a drop that grows
            setup.flow.growth = {speed};
            duration = 0.3 / speed;
            break;
        case 4:  // a front that is pushed up
            setup.initial.phi = across(fmt::format("0.3 + {:.4f} * cos(2 * pi * x) - {}", wave, up));
            setup.flow = {.inflow = speed, .injected_phi = 1};
            duration = 0.2 / speed;
            break;
        case 5:  // an inlet that forms a front below a drop
            setup.flow = {.inflow = speed, .injected_phi = 1};
            duration = 0.1 / speed;
            break;
        case 6:  // a well in a pure fluid, or in a drop
            if (random.coin()) setup.initial.phi = "-1";
            setup.flow = {.injection = {0, fmt::format("{:.3f} * exp(-({} / 0.1)^2)", 10 * speed, from(0.5, 1))},
                          .injected_phi = 1};
            duration = 0.2 / speed;
            break;
        default:  // a drop in a stream through a porous medium
            setup.flow = {.inflow = speed};
            model.permeability = {1, fmt::format("exp(sin(2 * pi * x) * cos(7 * {}))", up)};
            duration = 0.1 / speed;
    }
    setup.time = {.end = duration * random.log_uniform(0.05, 1), .order = 2, .tolerance = 1e-3};
    setup.time.step = setup.time.end * random.log_uniform(1e-4, 0.1);
    if (!is_driven(setup.flow)) setup.solver.tolerance = setup.time.tolerance;  // as a case file sets it
    return setup;
}

}  // namespace chhs::test
