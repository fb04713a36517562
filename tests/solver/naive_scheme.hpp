// The scheme of docs/model.md, solved by dense Newton iterations. It shares no code with the solver.
#pragma once

#include "chhs/simulation.hpp"
#include "support/naive_grid.hpp"

namespace chhs::test {

class NaiveScheme {
public:
    NaiveScheme(const Case& setup, Values start);

    void balance_pressure();

    /// `order` 2 needs an earlier step.
    void step(double dt, int order);

    Values phi, mu, pressure, velocity;
    Diagnostics diagnostics;

private:
    [[nodiscard]] double drag(double at) const;
    [[nodiscard]] double mobility(double at) const;
    [[nodiscard]] Values on_faces(const Values& field) const;
    [[nodiscard]] Values potential(const Values& of, const Values& concave) const;
    [[nodiscard]] Values darcy_velocity(const Values& face_phi, const Values& p, const Values& of_mu) const;
    void measure(double dt);

    NaiveGrid grid_;
    Model model_;
    double mean_ = 0, least_drag_, last_dt_ = 0;
    Values old_phi_, old_pressure_;
};

}  // namespace chhs::test
