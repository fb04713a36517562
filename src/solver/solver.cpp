#include "solver/solver.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "machine/hardware.hpp"
#include "solver/control/integrator.hpp"
#include "solver/fields.hpp"
#include "solver/regridder.hpp"
#include "solver/spectrum.hpp"

namespace chhs {
namespace {

constexpr const char* block_levels_name = "block_levels";

}  // namespace

/// The domain of a case, as its own kind. Just one of the two is set.
struct AnyDomain {
    AnyDomain(const Case& setup, const Execution& execution, Communicator& ranks) {
        if (is_refined(setup)) {
            refined.emplace(setup.grid, setup.amr.levels, execution, ranks, declare_fields(setup));
        } else {
            uniform.emplace(setup.grid, execution, ranks, declare_fields(setup));
        }
    }

    [[nodiscard]] const Domain& get() const { return refined ? static_cast<const Domain&>(*refined) : uniform.value(); }

    std::optional<UniformDomain> uniform;
    std::optional<RefinedDomain> refined;
};

struct Solver::Parts {
    Parts(const Case& setup, const Execution& wanted, Communicator& ranks, const CellSources& sources)
        : grid(setup, resolve(wanted), ranks),
          domain(grid.get()),
          medium(domain, setup, sources),
          poisson(grid.uniform ? std::make_unique<Poisson>(*grid.uniform) : nullptr),
          stepper(domain, medium, poisson.get()),
          integrator(domain, medium, stepper) {
        if (grid.refined) regridder.emplace(*grid.refined, medium, stepper.phi(), sources);
        domain.scratch().take(0);  // so that a lack of memory for the steps shows before any work
    }

    /// A refined grid takes its memory as it goes.
    template <class Action>
    void allocating(const Action& action) {
        if (!regridder) return action();
        try {
            action();
        } catch (const std::bad_alloc&) {
            regridder->refuse_memory();
        } catch (const OutOfMemory&) {
            regridder->refuse_memory();
        }
    }

    /// Checks that `values` can take `components` numbers for each cell of some of this rank's layers.
    void check(Layers layers, std::span<double> values, int components = 1) const {
        const Mesh& mesh = domain.mesh();
        if (layers.first < mesh.owned.first || layers.end > mesh.owned.end ||
            std::ssize(values) != layers.count() * mesh.layer_cells() * components) {
            throw std::logic_error("the layers to read do not match the slab or the buffer");
        }
    }

    AnyDomain grid;
    const Domain& domain;
    Medium medium;
    std::unique_ptr<Poisson> poisson;  // of a uniform grid
    Stepper stepper;
    Integrator integrator;
    std::optional<Regridder> regridder;  // of a refined one
    Regridder::Outcome regrid;           // before the last step
};

Solver::Solver(const Case& setup, const Execution& execution, Communicator& ranks, const CellSources& sources)
    : parts_(std::make_unique<Parts>(setup, execution, ranks, sources)) {}

Solver::~Solver() = default;

void Solver::start(const LayerSource& phi) {
    parts_->allocating([&] {
        parts_->regridder ? parts_->regridder->start(phi) : parts_->domain.load(parts_->stepper.phi().data(), phi);
        parts_->integrator.start();
    });
}

const Diagnostics& Solver::advance(double limit) {
    parts_->allocating([&] {
        if (parts_->regridder) {
            parts_->stepper.forget_velocity();
            parts_->regrid = parts_->regridder->follow();
        }
        if (parts_->regrid.changed) parts_->integrator.measure_again();
        parts_->integrator.advance(limit);
    });
    return diagnostics();
}

const Diagnostics& Solver::diagnostics() const { return parts_->integrator.diagnostics(); }
const Execution& Solver::execution() const { return parts_->domain.execution(); }

Health Solver::health() const {
    Health health = parts_->integrator.health();
    health.unresolved = parts_->regrid.unresolved;
    health.coarse_medium = parts_->regridder && !parts_->regridder->resolves_medium();
    return health;
}

Layers Solver::slab() const { return parts_->domain.mesh().owned; }

void Solver::read(Field field, Layers layers, std::span<double> values) {
    const Domain& domain = parts_->domain;
    const double *phi_field = parts_->stepper.phi().data(), *mu_field = parts_->stepper.mu().data();
    parts_->check(layers, values, field == Field::velocity ? domain.mesh().dims : 1);
    if (layers.count() == 0) return;
    if (field == Field::velocity) return parts_->stepper.read_velocity(layers, values);
    if (field == Field::phi || field == Field::mu)
        return domain.download(field == Field::phi ? phi_field : mu_field, layers.first, values);

    parts_->stepper.read_pressure(layers.first, values);
    if (field != Field::physical_pressure) return;
    std::vector<double> phi(values.size()), mu(values.size());
    domain.download(phi_field, layers.first, phi);
    domain.download(mu_field, layers.first, mu);
    const double factor = capillarity(parts_->medium.setup().model);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += factor * phi[i] * mu[i];
}

void Solver::read_levels(Layers layers, std::span<double> values) const {
    parts_->check(layers, values);
    parts_->grid.refined.value().read_levels(layers, values);
}

void Solver::visit_modes(const ModeVisitor& visit) {
    const double* phi = parts_->stepper.phi().data();
    if (!parts_->poisson) return visit_modes_of_copy(phi, parts_->domain, parts_->medium.setup(), visit);
    visit_modes_of(phi, parts_->domain, *parts_->poisson, visit);
}

SavedNumbers Solver::saved_numbers() const { return parts_->integrator.saved_numbers(); }

std::vector<std::string> Solver::saved_fields() const {
    std::vector<std::string> names = parts_->domain.fields().saved(parts_->stepper.past().earlier);
    if (parts_->regridder) names.insert(names.begin(), block_levels_name);
    return names;
}

void Solver::read_saved(const std::string& name, Layers layers, std::span<double> values) {
    parts_->check(layers, values);
    const FieldEntry& field = parts_->domain.fields().at(name);
    if (field.type == ValueType::zero) return std::fill(values.begin(), values.end(), 0.0);
    parts_->domain.download(field.as<double>(), layers.first, values);
}

std::vector<double> Solver::saved_list(const std::string& name) const {
    const RefinedDomain& domain = parts_->grid.refined.value();
    if (name == block_levels_name) return {domain.map().levels().begin(), domain.map().levels().end()};
    const FieldEntry& field = domain.fields().at(name);
    return field.type == ValueType::zero ? std::vector<double>(domain.existing_cells())
                                         : domain.read_cells(field.as<double>());
}

void Solver::restore(const SavedNumbers& numbers, const std::function<LayerSource(const std::string&)>& fields) {
    if (parts_->regridder) parts_->allocating([&] { parts_->regridder->restore(fields(block_levels_name)); });
    FieldStore& store = parts_->domain.fields();
    const int earlier = static_cast<int>(saved_number(numbers, "earlier_states"));
    for (const std::string& name : store.saved(parts_->stepper.usable_states(earlier, saved_exact_pressure(numbers)))) {
        if (store.at(name).type != ValueType::zero) parts_->domain.load(store.at(name).as<double>(), fields(name));
    }
    parts_->integrator.restore(numbers);
}

std::map<std::string, double> Solver::stage_seconds() const {
    const ActivitySeconds seconds = parts_->domain.backend().seconds();
    const auto of = [&](Activity activity) { return seconds[static_cast<int>(activity)]; };
    std::map<std::string, double> result{{"assemble", of(Activity::assemble)},
                                         {"multigrid", of(Activity::multigrid)},
                                         {"flow", of(Activity::flow)},
                                         {"pressure", of(Activity::pressure)},
                                         {"diagnostics", of(Activity::diagnostics)}};
    if (parts_->regridder) result["regrid"] = of(Activity::regrid);
    return result;
}

}  // namespace chhs
