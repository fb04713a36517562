#include "solver/naive_scheme.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace chhs::test {
namespace {

Values blend(double a, const Values& x, double b, const Values& y) {
    Values result(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) result[i] = a * x[i] + b * y[i];
    return result;
}

/// Gaussian elimination with pivoting. Each row ends with its right side.
Values eliminate(std::vector<Values> rows) {
    const std::size_t n = rows.size();
    for (std::size_t k = 0; k < n; ++k) {
        const auto size = [k](const Values& row) { return std::abs(row[k]); };
        std::swap(rows[k], *std::ranges::max_element(rows.begin() + k, rows.end(), {}, size));
        for (std::size_t i = 0; i < n; ++i) {
            if (i != k && rows[i][k] != 0) rows[i] = blend(1, rows[i], -rows[i][k] / rows[k][k], rows[k]);
        }
    }
    Values solution(n);
    for (std::size_t i = 0; i < n; ++i) solution[i] = rows[i][n] / rows[i][i];
    return solution;
}

/// Newton's method, with the Jacobian from central differences.
Values find_root(const std::function<Values(const Values&)>& residual, Values x) {
    constexpr double nudge = 1e-4;
    for (int iteration = 0; iteration < 50; ++iteration) {
        std::vector<Values> rows(x.size());
        const auto append = [&](const Values& column) {
            for (std::size_t i = 0; i < x.size(); ++i) rows[i].push_back(column[i]);
        };
        for (std::size_t j = 0; j < x.size(); ++j) {
            Values up = x, down = x;
            up[j] += nudge;
            down[j] -= nudge;
            append(blend(0.5 / nudge, residual(up), -0.5 / nudge, residual(down)));
        }
        append(residual(x));
        const Values change = eliminate(rows);
        x = blend(1, x, -1, change);
        if (std::ranges::all_of(change, [](double value) { return std::abs(value) < 1e-9; })) return x;
    }
    throw std::runtime_error("Newton's method did not converge");
}

/// The root with mean 0 of a residual that ignores constants and sums to 0.
Values find_pressure(const std::function<Values(const Values&)>& residual, std::size_t cells) {
    return find_root([&](const Values& p) { return blend(1, residual(p), 1000 * mean(p), Values(cells, 1)); },
                     Values(cells));
}

}  // namespace

NaiveScheme::NaiveScheme(const Case& setup, Values start)
    : phi(std::move(start)),
      pressure(phi.size()),
      grid_(setup.grid),
      model_(setup.model),
      exact_(setup.solver.pressure == PressureMethod::exact),
      mean_(mean(phi)),
      least_drag_(12 * std::min(model_.viscosity[0], model_.viscosity[1])),
      shift_(exact_ ? (drag(-1) - drag(1)) / (drag(-1) + drag(1)) : 0) {
    mu = potential(phi, phi);
    measure(0);
}

double NaiveScheme::drag(double at) const {
    const double clipped = std::clamp(at, -1.0, 1.0);
    return 12 * ((1 + clipped) / 2 * model_.viscosity[0] + (1 - clipped) / 2 * model_.viscosity[1]);
}

double NaiveScheme::mobility(double at) const {
    return model_.mobility_law == MobilityLaw::constant ? model_.mobility : std::hypot(1 - at * at, model_.epsilon);
}

double NaiveScheme::carried(double at) const { return exact_ ? std::clamp(at, -1.0, 1.0) - shift_ : at; }

double NaiveScheme::lift(std::size_t face, double at) const {
    return grid_.faces[face].axis == grid_.dims - 1 ? -model_.buoyancy * (at - mean_) : 0;
}

Values NaiveScheme::on_faces(const Values& field) const {
    Values result;
    result.reserve(grid_.faces.size());
    for (const auto& face : grid_.faces) result.push_back((field[face.below] + field[face.above]) / 2);
    return result;
}

Values NaiveScheme::potential(const Values& of, const Values& concave) const {
    Values result = blend(-1, concave, -model_.epsilon * model_.epsilon, grid_.laplacian(of));
    for (std::size_t i = 0; i < of.size(); ++i) result[i] += of[i] * of[i] * of[i];
    return result;
}

Values NaiveScheme::darcy_velocity(const Values& face_phi, const Values& p, const Values& of_mu) const {
    Values u = grid_.gradient(p);
    const Values mu_gradient = grid_.gradient(of_mu);
    for (std::size_t i = 0; i < u.size(); ++i) {
        const double f = face_phi[i];
        u[i] = (lift(i, f) - u[i] - model_.gamma / model_.epsilon * carried(f) * mu_gradient[i]) / drag(f);
    }
    return u;
}

Values NaiveScheme::balanced(const Values& face_phi, const Values& of_mu) const {
    return find_pressure([&](const Values& p) { return grid_.divergence(darcy_velocity(face_phi, p, of_mu)); },
                         phi.size());
}

Values NaiveScheme::unshifted(const Values& p, const Values& of_mu) const {
    const Values result = blend(1, p, -model_.gamma / model_.epsilon * shift_, of_mu);
    return blend(1, result, -mean(result), Values(p.size(), 1));
}

void NaiveScheme::balance_pressure() { pressure = unshifted(balanced(on_faces(phi), mu), mu); }

void NaiveScheme::step(double dt, int order, double damping) {
    const double r = order == 2 ? dt / last_dt_ : 0, force_r = (1 - damping) * std::min(r, 1.0);
    const auto ahead = [&](const Values& now, const Values& old, double by) {
        return order == 2 ? blend(1 + by, now, -by, old) : now;
    };
    const Values known = ahead(phi, old_phi_, r), source = ahead(phi, old_phi_, r * r / (1 + 2 * r));
    const Values f = on_faces(known), known_mu = ahead(mu, old_mu_, force_r);
    const Values p = exact_ ? balanced(f, known_mu) : ahead(pressure, old_pressure_, force_r);

    const auto residual = [&](const Values& next) {
        const Values next_mu = potential(next, known), gradient = grid_.gradient(next_mu);
        Values flux = darcy_velocity(f, p, next_mu);
        for (std::size_t i = 0; i < flux.size(); ++i)
            flux[i] = carried(f[i]) * flux[i] - mobility(f[i]) / model_.peclet * gradient[i];
        return blend(1, blend(1, next, -1, source), dt * (1 + r) / (1 + 2 * r), grid_.divergence(flux));
    };
    old_phi_ = std::exchange(phi, find_root(residual, phi));
    old_mu_ = std::exchange(mu, potential(phi, known));

    const Values u = darcy_velocity(f, p, exact_ ? known_mu : mu);
    const auto corrected = [&](const Values& q) { return blend(1, u, -1 / least_drag_, grid_.gradient(q)); };
    const Values increment =
        exact_ ? Values(phi.size())
               : find_pressure([&](const Values& q) { return grid_.divergence(corrected(q)); }, phi.size());
    old_pressure_ = std::exchange(pressure, unshifted(blend(1, p, 1, increment), known_mu));
    last_dt_ = dt;

    const double old_surface_energy = diagnostics.surface_energy;
    const std::optional<double> old_decline = decline_;
    measure(dt);
    measure_flow(f, u, corrected(increment));
    const double decline = decline_.value_or(0), at_start = order == 2 ? old_decline.value_or(decline) : decline;
    diagnostics.numerical_dissipation =
        (old_surface_energy - diagnostics.surface_energy) / dt - (at_start + decline) / 2;
}

void NaiveScheme::measure_flow(const Values& face_phi, const Values& u, const Values& reported) {
    const Values mu_gradient = grid_.gradient(mu);
    diagnostics.rms_velocity = std::sqrt(grid_.integral_of_square(reported) / (grid_.cells * grid_.cell_volume));
    velocity.assign(phi.size() * grid_.dims, 0);
    double lifting = 0, stretching = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
        const auto& face = grid_.faces[i];
        const double f = face_phi[i], volume = grid_.cell_volume;
        for (const int cell : {face.below, face.above}) velocity[cell * grid_.dims + face.axis] += reported[i] / 2;
        diagnostics.viscous_dissipation += volume * drag(f) * u[i] * u[i];
        diagnostics.diffusive_dissipation += volume * mobility(f) / model_.peclet * mu_gradient[i] * mu_gradient[i];
        lifting += volume * lift(i, f) * u[i];
        stretching += volume * carried(f) * mu_gradient[i] * u[i];
    }
    decline_ =
        diagnostics.diffusive_dissipation +
        (model_.gamma == 0 ? -stretching : (diagnostics.viscous_dissipation - lifting) * model_.epsilon / model_.gamma);
}

void NaiveScheme::measure(double dt) {
    diagnostics = {};
    diagnostics.mass = mean(phi) * grid_.cells * grid_.cell_volume;
    diagnostics.surface_energy = model_.epsilon * model_.epsilon / 2 * grid_.integral_of_square(grid_.gradient(phi));
    for (const double value : phi) diagnostics.surface_energy += grid_.cell_volume * std::pow(value * value - 1, 2) / 4;
    diagnostics.energy = model_.gamma / model_.epsilon * diagnostics.surface_energy;
    diagnostics.modified_energy =
        diagnostics.energy + (exact_ ? 0 : dt / (2 * least_drag_) * grid_.integral_of_square(grid_.gradient(pressure)));
    diagnostics.phi_min = std::ranges::min(phi);
    diagnostics.phi_max = std::ranges::max(phi);
}

}  // namespace chhs::test
