// The scheme of docs/model.md, solved by dense Newton iterations. It shares no code with the solver.
#pragma once

#include <optional>

#include "chhs/simulation.hpp"
#include "support/naive_grid.hpp"

namespace chhs::test {

class NaiveScheme {
public:
    /// The pressure is lagged unless `setup` asks for the exact one by name.
    NaiveScheme(const Case& setup, Values start);

    void balance_pressure();

    /// `order` 2 needs an earlier step.
    void step(double dt, int order);

    /// The volume q and the phi s that each cell gains in a unit of time, where phi is `known`.
    struct Sources {
        Values volume, phi;
        double gained, outflow;  ///< the volume of the whole box, and the speed through its top
    };
    [[nodiscard]] Sources sources(const Values& known) const;

    Values phi, mu, pressure, velocity;
    Diagnostics diagnostics;

private:
    [[nodiscard]] double drag(double at) const;
    [[nodiscard]] double drag(std::size_t face, double at) const;
    [[nodiscard]] double mobility(double at) const;
    [[nodiscard]] double carried(double at) const;
    [[nodiscard]] double lift(std::size_t face, double at) const;
    [[nodiscard]] Values on_faces(const Values& field) const;
    [[nodiscard]] Values potential(const Values& of, const Values& concave) const;
    [[nodiscard]] Values darcy_velocity(const Values& face_phi, const Values& p, const Values& of_mu) const;
    [[nodiscard]] Values balanced(const Values& known, const Values& of_mu) const;
    [[nodiscard]] Values unshifted(const Values& p, const Values& of_mu) const;
    void measure(double dt);
    void measure_flow(const Values& face_phi, const Values& u, const Values& reported, double source_power);

    NaiveGrid grid_;
    Model model_;
    Flow flow_;
    Values permeability_, wetting_, injected_, growth_, drain_;
    double height_, layer_height_;
    bool exact_, adaptive_;
    double mean_ = 0, least_drag_, shift_, last_dt_ = 0, gained_ = 0, old_gained_ = 0;
    Values old_phi_, old_mu_, old_pressure_;
    std::optional<double> decline_;  // of the surface energy, by the energy law
};

}  // namespace chhs::test
