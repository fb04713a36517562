#include "chhs/simulation.hpp"

#include "case/case_file.hpp"
#include "case/cell_sources.hpp"
#include "case/start_field.hpp"
#include "solver/solver.hpp"

namespace chhs {

struct Simulation::Implementation {
    Implementation(const Case& valid, const Execution& execution)
        : setup(valid), solver(valid, execution, single_process(), cell_sources(valid)) {}

    Case setup;
    Solver solver;
};

Simulation::Simulation(const Case& setup, const Execution& execution) {
    validate(setup);
    const LayerSource phi = start_field(setup);
    implementation_ = std::make_unique<Implementation>(setup, execution);
    implementation_->solver.start(phi);
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

bool Simulation::finished() const { return diagnostics().time >= implementation_->setup.time.end; }

const Diagnostics& Simulation::step() {
    return finished() ? diagnostics() : implementation_->solver.advance(implementation_->setup.time.end);
}

const Diagnostics& Simulation::diagnostics() const { return implementation_->solver.diagnostics(); }

std::vector<double> Simulation::field(Field which) const {
    const Grid& grid = implementation_->setup.grid;
    std::vector<double> values(cell_count(grid) * (which == Field::velocity ? dimensions(grid) : 1));
    implementation_->solver.read(which, implementation_->solver.slab(), values);
    return values;
}

}  // namespace chhs
