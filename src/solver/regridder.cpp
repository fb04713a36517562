#include "solver/regridder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "chhs/errors.hpp"
#include "solver/footprint.hpp"

namespace chhs {
namespace {

/// A well tags the cells where its rate is this fraction of its highest. A wide cell dilutes it up to 4,096 times.
constexpr double least_fraction_of_injection = 1e-4;

}  // namespace

Regridder::Regridder(RefinedDomain& domain, const Medium& medium, CellField<double> phi, const CellSources& sources)
    : domain_(domain),
      medium_(medium),
      phi_(phi),
      planner_(medium.setup(), sources),
      least_injection_(least_fraction_of_injection * medium.strongest_injection()) {}

void Regridder::start(const LayerSource& phi) {
    const Planner::Start plan = planner_.survey_start(phi);
    change_to(plan.levels, false);
    domain_.fill(phi_.data(), phi, plan.means);
    if (Levels levels = planner_.levels_for(marks()); levels != domain_.map().levels())
        change_to(std::move(levels), true);
}

void Regridder::restore(const LayerSource& levels) {
    std::vector<double> values(domain_.blocks().count());
    levels(layers_from(0, std::ssize(values)), values);
    Levels saved(values.size());
    std::ranges::transform(values, saved.begin(), [](double level) { return level >= 0 && level < 9 ? level : 9; });
    if (!planner_.is_valid(saved)) throw InputError("the checkpoint is damaged: its refined grid is not valid");
    change_to(std::move(saved), false);
}

Regridder::Outcome Regridder::follow() {
    domain_.backend().begin(Activity::regrid);
    const std::vector<int> found = marks();
    const Outcome outcome{.changed = planner_.should_change(domain_.map().levels(), found),
                          .unresolved = std::ranges::any_of(found, [](int mark) { return (mark & Mark::core) != 0; })};
    if (outcome.changed) change_to(planner_.levels_for(found), true);
    return outcome;
}

std::vector<int> Regridder::marks() const {
    return domain_.marks({.fluid = medium_.fluid(),
                          .gradient_scale_squared = std::pow(TagCells::gradient_scale(medium_.setup().model), 2),
                          .phi = phi_.data(),
                          .least_injection = least_injection_,
                          .marks = nullptr});
}

// Linux grants memory that it does not have, and kills the process that touches it. So the need is checked first.
void Regridder::change_to(Levels levels, bool have_values) {
    BlockMap next(domain_.blocks(), std::move(levels));
    wanted_cells_ = next.cells();
    const auto bytes = [&](Index cells) { return refined_bytes(medium_.setup(), domain_.execution().backend, cells); };
    if (domain_.capacity_for(next.layout().slots()) > domain_.stored_cells() &&
        bytes(next.cells()) - bytes(domain_.map().cells()) > free_backend_bytes(domain_.execution())) {
        throw OutOfMemory("the grid would not fit");
    }
    domain_.change_to(std::move(next), have_values);
}

void Regridder::refuse_memory() const {
    const BackendKind backend = domain_.execution().backend;
    throw OutOfMemory(fmt::format("out of {}: the refined grid needs {} cells, and about {:.0f} MB for them",
                                  backend == BackendKind::cuda ? "GPU memory" : "memory", wanted_cells_,
                                  1e-6 * refined_bytes(medium_.setup(), backend, wanted_cells_)));
}

}  // namespace chhs
