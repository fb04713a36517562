#include "solver/scheme/naive_scheme.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "case/cell_sources.hpp"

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
      flow_(setup.flow),
      height_(setup.grid.size.back()),
      layer_height_(height_ / static_cast<double>(setup.grid.cells.back())),
      exact_(setup.solver.pressure == PressureMethod::exact),
      adaptive_(setup.time.tolerance > 0),
      mean_(mean(phi)),
      least_drag_(12 * std::min(model_.viscosity[0], model_.viscosity[1]) / model_.permeability.value),
      shift_(exact_ ? (drag(-1) - drag(1)) / (drag(-1) + drag(1)) : 0) {
    const CellSources given = cell_sources(setup);
    const auto on_cells = [&](const Varying& quantity, const LayerSource& source) {
        Values values(phi.size(), quantity.value);
        if (source) source(all_layers(setup.grid), values);
        return values;
    };
    permeability_ = on_cells(model_.permeability, given.permeability);
    injected_ = on_cells(flow_.injection, given.injection);
    growth_ = on_cells(flow_.growth, given.growth);
    drain_ = on_cells(flow_.drain, given.drain);
    for (int cell = 0; cell < cells_per_layer(setup.grid); ++cell) {
        injected_[cell] += flow_.inflow / layer_height_;
        if (flow_.drain == Varying{}) drain_[grid_.cells - 1 - cell] = 1;
    }

    // Each of a cell's sides that is no face is wall.
    double sides = 0;
    for (int axis = 0; axis < grid_.dims; ++axis) sides += 2 / spacing(setup.grid, axis);
    wetting_.assign(phi.size(), sides);
    for (const auto& face : grid_.faces) {
        for (const int cell : {face.below, face.above}) wetting_[cell] -= 1 / face.length;
    }
    for (double& k : wetting_)
        k *= model_.epsilon * std::cos(model_.contact_angle * std::numbers::pi / 180) / std::numbers::sqrt2;

    mu = potential(phi, phi);
    measure(0);
}

double NaiveScheme::drag(double at) const {
    const double clipped = std::clamp(at, -1.0, 1.0);
    return 12 * ((1 + clipped) / 2 * model_.viscosity[0] + (1 - clipped) / 2 * model_.viscosity[1]);
}

double NaiveScheme::drag(std::size_t face, double at) const {
    return drag(at) * (1 / permeability_[grid_.faces[face].below] + 1 / permeability_[grid_.faces[face].above]) / 2;
}

NaiveScheme::Sources NaiveScheme::sources(const Values& known) const {
    Sources result{injected_, blend(flow_.injected_phi, injected_, 0, injected_), 0, 0};
    for (int cell = 0; cell < grid_.cells; ++cell) {
        const double c = std::clamp(known[cell], -1.0, 1.0), grown = growth_[cell] * (2 + 3 * c - c * c * c) / 4;
        result.volume[cell] += grown;
        result.phi[cell] += grown;
    }
    const double gain = mean(result.volume), per_weight = gain / mean(drain_);
    for (int cell = 0; cell < grid_.cells; ++cell) {
        result.volume[cell] -= per_weight * drain_[cell];
        result.phi[cell] -= per_weight * drain_[cell] * known[cell];
    }
    result.gained = gain * grid_.cells * grid_.cell_volume;
    result.outflow = flow_.drain == Varying{} ? gain * height_ : 0;
    return result;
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
    for (std::size_t i = 0; i < of.size(); ++i) {
        const double k = wetting_[i];
        result[i] += std::pow(of[i] + k / 3, 3) - k * k / 3 * concave[i] - k - k * k * k / 27;
    }
    return result;
}

Values NaiveScheme::darcy_velocity(const Values& face_phi, const Values& p, const Values& of_mu) const {
    Values u = grid_.gradient(p);
    const Values mu_gradient = grid_.gradient(of_mu);
    for (std::size_t i = 0; i < u.size(); ++i) {
        const double f = face_phi[i];
        u[i] = (lift(i, f) - u[i] - model_.gamma / model_.epsilon * carried(f) * mu_gradient[i]) / drag(i, f);
    }
    return u;
}

Values NaiveScheme::balanced(const Values& known, const Values& of_mu) const {
    const Values face_phi = on_faces(known), q = sources(known).volume;
    return find_pressure(
        [&](const Values& p) { return blend(1, grid_.divergence(darcy_velocity(face_phi, p, of_mu)), -1, q); },
        phi.size());
}

Values NaiveScheme::unshifted(const Values& p, const Values& of_mu) const {
    const Values result = blend(1, p, -model_.gamma / model_.epsilon * shift_, of_mu);
    return blend(1, result, -mean(result), Values(p.size(), 1));
}

void NaiveScheme::balance_pressure() { pressure = unshifted(balanced(phi, mu), mu); }

void NaiveScheme::step(double dt, int order) {
    const double r = order == 2 ? dt / last_dt_ : 0, force_r = std::min(r, 1.0);
    const auto ahead = [&](const Values& now, const Values& old, double by) {
        return order == 2 ? blend(1 + by, now, -by, old) : now;
    };
    const Values known = ahead(phi, old_phi_, r), source = ahead(phi, old_phi_, r * r / (1 + 2 * r));
    const Values f = on_faces(known), known_mu = ahead(mu, old_mu_, force_r);
    const Sources gains = sources(known);
    const Values carried_source = blend(1, gains.phi, -shift_, gains.volume);
    const double short_dt = dt * (1 + r) / (1 + 2 * r);
    mean_ = mean(known);
    old_gained_ =
        std::exchange(gained_, gained_ + r * r / (1 + 2 * r) * (gained_ - old_gained_) + short_dt * gains.gained);
    const Values p = exact_ ? balanced(known, known_mu) : ahead(pressure, old_pressure_, force_r);

    const auto residual = [&](const Values& next) {
        const Values next_mu = potential(next, known), gradient = grid_.gradient(next_mu);
        Values flux = darcy_velocity(f, p, next_mu);
        for (std::size_t i = 0; i < flux.size(); ++i)
            flux[i] = carried(f[i]) * flux[i] - mobility(f[i]) / model_.peclet * gradient[i];
        return blend(1, blend(1, next, -1, source), short_dt, blend(1, grid_.divergence(flux), -1, carried_source));
    };
    old_phi_ = std::exchange(phi, find_root(residual, phi));
    old_mu_ = std::exchange(mu, potential(phi, known));

    const Values u = darcy_velocity(f, p, exact_ ? known_mu : mu);
    const auto corrected = [&](const Values& q) { return blend(1, u, -1 / least_drag_, grid_.gradient(q)); };
    const Values increment =
        exact_
            ? Values(phi.size())
            : find_pressure([&](const Values& q) { return blend(1, grid_.divergence(corrected(q)), -1, gains.volume); },
                            phi.size());
    old_pressure_ = std::exchange(pressure, unshifted(blend(1, p, 1, increment), known_mu));
    last_dt_ = dt;

    const double old_surface_energy = diagnostics.surface_energy;
    const std::optional<double> old_decline = decline_;
    measure(dt);
    const auto integral = [&](const Values& a, const Values& b) {
        return grid_.cell_volume * std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    const double pumping =
        model_.gamma == 0 ? 0 : integral(gains.volume, blend(1, p, 1, increment)) * model_.epsilon / model_.gamma;
    measure_flow(f, u, corrected(increment), pumping + integral(carried_source, mu));
    const auto layer = static_cast<int>(std::lround(grid_.cells * layer_height_ / height_));
    for (int cell = 0; cell < layer; ++cell) {
        velocity[(cell + 1) * grid_.dims - 1] += flow_.inflow / 2;
        velocity[(grid_.cells - cell) * grid_.dims - 1] += gains.outflow / 2;
    }
    diagnostics.rms_velocity = std::hypot(
        diagnostics.rms_velocity, std::hypot(flow_.inflow, gains.outflow) * std::sqrt(layer_height_ / height_ / 2));
    diagnostics.gained_volume = gained_;
    if (flow_ != Flow{}) diagnostics.outlet_phi = integral(drain_, phi) / integral(drain_, Values(phi.size(), 1));
    const double decline = decline_.value_or(0), at_start = order == 2 ? old_decline.value_or(decline) : decline;
    diagnostics.numerical_dissipation =
        (old_surface_energy - diagnostics.surface_energy) / dt - (at_start + decline) / 2;
}

void NaiveScheme::measure_flow(const Values& face_phi, const Values& u, const Values& reported, double source_power) {
    const Values mu_gradient = grid_.gradient(mu);
    diagnostics.rms_velocity = std::sqrt(grid_.integral_of_square(reported) / (grid_.cells * grid_.cell_volume));
    velocity.assign(phi.size() * grid_.dims, 0);
    double lifting = 0, stretching = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
        const auto& face = grid_.faces[i];
        const double f = face_phi[i], volume = grid_.cell_volume;
        for (const int cell : {face.below, face.above}) velocity[cell * grid_.dims + face.axis] += reported[i] / 2;
        diagnostics.viscous_dissipation +=
            volume * drag(i, f) * std::pow(adaptive_ && model_.gamma != 0 ? reported[i] : u[i], 2);
        diagnostics.diffusive_dissipation += volume * mobility(f) / model_.peclet * mu_gradient[i] * mu_gradient[i];
        lifting += volume * lift(i, f) * u[i];
        stretching += volume * carried(f) * mu_gradient[i] * u[i];
    }
    decline_ =
        diagnostics.diffusive_dissipation - source_power +
        (model_.gamma == 0 ? -stretching : (diagnostics.viscous_dissipation - lifting) * model_.epsilon / model_.gamma);
}

void NaiveScheme::measure(double dt) {
    diagnostics = {};
    diagnostics.mass = mean(phi) * grid_.cells * grid_.cell_volume;
    diagnostics.surface_energy = model_.epsilon * model_.epsilon / 2 * grid_.integral_of_square(grid_.gradient(phi));
    for (const double value : phi) diagnostics.surface_energy += grid_.cell_volume * std::pow(value * value - 1, 2) / 4;
    for (int cell = 0; cell < grid_.cells; ++cell) {
        diagnostics.wall_energy += grid_.cell_volume * wetting_[cell] * (std::pow(phi[cell], 3) / 3 - phi[cell]);
    }
    diagnostics.surface_energy += diagnostics.wall_energy;
    diagnostics.energy = model_.gamma / model_.epsilon * diagnostics.surface_energy;
    diagnostics.modified_energy =
        diagnostics.energy + (exact_ ? 0 : dt / (2 * least_drag_) * grid_.integral_of_square(grid_.gradient(pressure)));
    diagnostics.phi_min = std::ranges::min(phi);
    diagnostics.phi_max = std::ranges::max(phi);
}

}  // namespace chhs::test
