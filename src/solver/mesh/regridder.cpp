#include "solver/mesh/regridder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "chhs/errors.hpp"
#include "machine/hardware.hpp"
#include "machine/limits.hpp"
#include "solver/footprint.hpp"

namespace chhs {
namespace {

/// A well counts where its rate is this share of its highest. A wide cell dilutes it up to 4,096 times.
constexpr double least_share_of_injection = 1e-4;

/// What this process may still take.
double free_bytes(const Execution& execution) {
    if (execution.backend == BackendKind::cuda) return gpu_device(execution.device).free_bytes;
    return std::min(host_device().free_bytes, free_address_space());
}

}  // namespace

Regridder::Regridder(const Domain& domain, Medium& medium, Stepper& stepper, const CellSources& sources)
    : domain_(domain),
      mesh_(*domain.refined()),
      medium_(medium),
      stepper_(stepper),
      planner_(medium.setup(), sources) {}

void Regridder::start(const LayerSource& phi) {
    const Planner::Start plan = planner_.survey_start(phi);
    change_to(plan.levels, true);
    mesh_.fill(stepper_.state().phi, phi, plan.means);
    if (Levels levels = planner_.levels_for(marks()); levels != mesh_.map().levels())
        change_to(std::move(levels), false);
}

void Regridder::restore(std::span<const double> levels) {
    Levels saved(levels.size());
    std::ranges::transform(levels, saved.begin(), [](double level) { return level >= 0 && level < 9 ? level : 9; });
    if (!planner_.is_valid(saved)) throw InputError("the checkpoint is damaged: its refined grid is not valid");
    change_to(std::move(saved), true);
}

Regridder::Look Regridder::follow() {
    domain_.backend().begin(Activity::regrid);
    const std::vector<int> found = marks();
    const Look look{.changed = planner_.should_change(mesh_.map().levels(), found),
                    .unresolved = std::ranges::any_of(found, [](int mark) { return (mark & Mark::core) != 0; })};
    if (look.changed) change_to(planner_.levels_for(found), false);
    return look;
}

std::vector<int> Regridder::marks() const {
    return mesh_.marks({.fluid = medium_.fluid(),
                        .gradient_scale_squared = std::pow(TagCells::gradient_scale(medium_.setup().model), 2),
                        .phi = stepper_.state().phi,
                        .least_injection = least_share_of_injection * medium_.strongest_injection(),
                        .marks = nullptr});
}

// Linux grants memory that it does not have, and kills the process that touches it. So the need is checked first.
void Regridder::change_to(Levels levels, bool first) {
    BlockMap next(mesh_.blocks(), std::move(levels));
    wanted_cells_ = next.cells();
    const auto bytes = [&](Index cells) { return refined_bytes(medium_.setup(), domain_.execution().backend, cells); };
    if (mesh_.capacity_for(next.layout().slots()) > mesh_.capacity() &&
        bytes(next.cells()) - bytes(mesh_.map().cells()) > free_bytes(domain_.execution())) {
        throw OutOfMemory("the grid would not fit");
    }
    const Levels before = first ? Levels{} : mesh_.map().levels();
    const FieldOwners owners = [&](const auto& visit) {
        medium_.for_each_field(visit);
        stepper_.for_each_field(visit);
    };
    mesh_.change_to(std::move(next), owners, !first);
    medium_.refill(before);
}

void Regridder::refuse_memory() const {
    const BackendKind backend = domain_.execution().backend;
    throw OutOfMemory(fmt::format("out of {}: the refined grid needs {} cells, and about {:.0f} MB for them",
                                  backend == BackendKind::cuda ? "GPU memory" : "memory", wanted_cells_,
                                  1e-6 * refined_bytes(medium_.setup(), backend, wanted_cells_)));
}

}  // namespace chhs
