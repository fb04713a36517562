#include "chhs/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/case_file.hpp"
#include "case/cell_sources.hpp"
#include "case/start_field.hpp"
#include "machine/hardware.hpp"
#include "solver/control/watch.hpp"
#include "solver/footprint.hpp"

namespace chhs {
namespace {

/// 3 * 0.1 and 0.3 are the same time, and a step from one to the other would be all round-off.
constexpr double same_time = 1e-12;

}  // namespace

struct Simulation::Implementation {
    explicit Implementation(Case wanted) : setup(std::move(wanted)) { validate(setup); }

    void add(const std::vector<std::string>& more) { warnings.insert(warnings.end(), more.begin(), more.end()); }

    void start(const Execution& wanted, const LayerSource& phi) {
        const Execution execution = resolve(wanted, [&](std::string_view notice) { warnings.emplace_back(notice); });
        require_room(solver_needs(setup, execution.backend, 1, fewest_cells(setup)), setup.grid, execution);
        solver = std::make_unique<Solver>(setup, execution, single_process(), cell_sources(setup));
        solver->start(phi);
        add(survey_permeability(setup).warnings);
        watch = std::make_unique<Watch>(setup, solver->diagnostics());
    }

    const Diagnostics& advance(double limit) {
        const Diagnostics& now = solver->advance(limit);
        add(watch->inspect(now, solver->health()));
        return now;
    }

    Case setup;
    std::vector<std::string> warnings;
    std::unique_ptr<Solver> solver;
    std::unique_ptr<Watch> watch;
};

Simulation::Simulation(const Case& setup, const Execution& execution)
    : implementation_(std::make_unique<Implementation>(setup)) {
    implementation_->start(execution, start_field(setup));
    implementation_->add(advice(setup));
    if (!setup.initial.file.empty()) implementation_->add(check_start_field(setup).warnings);
}

Simulation::Simulation(const Case& setup, const Execution& execution, std::span<const double> phi)
    : implementation_(std::make_unique<Implementation>(setup)) {
    implementation_->add(check_given_field(phi, setup));
    const LayerSource given = [&](Layers layers, std::span<double> values) {
        std::ranges::copy(phi.subspan(layers.first * cells_per_layer(setup.grid), values.size()), values.begin());
    };
    implementation_->start(execution, given);
    implementation_->add(advice(setup, given));
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

bool Simulation::finished() const { return diagnostics().time >= implementation_->setup.time.end; }

const Diagnostics& Simulation::step() {
    return finished() ? diagnostics() : implementation_->advance(implementation_->setup.time.end);
}

const Diagnostics& Simulation::step_towards(double time) {
    const double now = diagnostics().time, end = implementation_->setup.time.end;
    if (!(time >= now * (1 - same_time))) {
        throw InputError(fmt::format("cannot step to t = {}: the simulation is already at t = {}", time, now));
    }
    if (time > end * (1 + same_time)) {
        throw InputError(fmt::format("cannot step to t = {}: time.end = {}; give the case a later one", time, end));
    }
    return has_reached(time) ? diagnostics() : implementation_->advance(time < end * (1 - same_time) ? time : end);
}

bool Simulation::has_reached(double time) const { return time <= diagnostics().time * (1 + same_time); }

const std::vector<std::string>& Simulation::warnings() const { return implementation_->warnings; }

const Execution& Simulation::execution() const { return implementation_->solver->execution(); }

const Diagnostics& Simulation::diagnostics() const { return implementation_->solver->diagnostics(); }

std::vector<double> Simulation::field(Field which) const {
    const Grid& grid = implementation_->setup.grid;
    std::vector<double> values(cell_count(grid) * (which == Field::velocity ? dimensions(grid) : 1));
    implementation_->solver->read(which, implementation_->solver->slab(), values);
    return values;
}

}  // namespace chhs
