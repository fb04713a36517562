#include "solver/solver.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "machine/hardware.hpp"
#include "model/model.hpp"
#include "solver/control/integrator.hpp"
#include "solver/mesh/regridder.hpp"
#include "solver/spectrum.hpp"

namespace chhs {
namespace {

struct SavedField {
    const char* name;
    int age;
    double* State::*field;

    /// The oldest state serves only the first guesses, and a direct solve of a lagged pressure needs none.
    [[nodiscard]] bool is_needed(double earlier, bool guesses_pressure) const {
        return age <= earlier && (guesses_pressure || age < 2 || field != &State::pressure);
    }
};

constexpr std::array<SavedField, 9> saved_field_table{{{"phi", 0, &State::phi},
                                                       {"mu", 0, &State::mu},
                                                       {"pressure", 0, &State::pressure},
                                                       {"phi_1", 1, &State::phi},
                                                       {"mu_1", 1, &State::mu},
                                                       {"pressure_1", 1, &State::pressure},
                                                       {"phi_2", 2, &State::phi},
                                                       {"mu_2", 2, &State::mu},
                                                       {"pressure_2", 2, &State::pressure}}};

constexpr const char* saved_levels = "block_levels";

const SavedField& saved_field(const std::string& name) {
    const auto* saved = std::ranges::find(saved_field_table, name, &SavedField::name);
    if (saved == saved_field_table.end()) throw std::logic_error("no saved field is called " + name);
    return *saved;
}

std::vector<double> read_list(const LayerSource& source, Index count) {
    std::vector<double> values(count);
    source(layers_from(0, count), values);
    return values;
}

}  // namespace

struct Solver::Parts {
    Parts(const Case& setup, const Execution& wanted, Communicator& ranks, const CellSources& sources)
        : domain(setup.grid, resolve(wanted), ranks, setup.amr.levels),
          medium(domain, setup, sources),
          integrator(domain, medium) {
        if (domain.refined()) regridder.emplace(domain, medium, integrator.stepper(), sources);
    }

    Stepper& stepper() { return integrator.stepper(); }
    double* field(const SavedField& saved) { return stepper().state(saved.age).*saved.field; }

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

    Domain domain;
    Medium medium;
    Integrator integrator;
    std::optional<Regridder> regridder;
    Regridder::Look look;  // before the last step
};

Solver::Solver(const Case& setup, const Execution& execution, Communicator& ranks, const CellSources& sources)
    : parts_(std::make_unique<Parts>(setup, execution, ranks, sources)) {}

Solver::~Solver() = default;

void Solver::start(const LayerSource& phi) {
    parts_->allocating([&] {
        parts_->regridder ? parts_->regridder->start(phi) : parts_->domain.fill(parts_->stepper().state().phi, phi);
        parts_->integrator.start();
    });
}

const Diagnostics& Solver::advance(double limit) {
    parts_->allocating([&] {
        if (parts_->regridder) parts_->look = parts_->regridder->follow();
        if (parts_->look.changed) parts_->integrator.measure_again();
        parts_->integrator.advance(limit);
    });
    return diagnostics();
}

const Diagnostics& Solver::diagnostics() const { return parts_->integrator.diagnostics(); }
const Execution& Solver::execution() const { return parts_->domain.execution(); }

Health Solver::health() const {
    Health health = parts_->integrator.health();
    health.unresolved = parts_->look.unresolved;
    health.coarse_medium = parts_->regridder && !parts_->regridder->resolves_medium();
    return health;
}

Layers Solver::slab() const { return parts_->domain.mesh().owned; }

void Solver::read(Field field, Layers layers, std::span<double> values) {
    const Domain& domain = parts_->domain;
    const State& now = parts_->stepper().state();
    parts_->check(layers, values, field == Field::velocity ? domain.mesh().dims : 1);
    if (layers.count() == 0) return;
    if (field == Field::velocity) return parts_->stepper().read_velocity(layers, values);
    if (field == Field::phi || field == Field::mu)
        return domain.download(field == Field::phi ? now.phi : now.mu, layers.first, values);

    parts_->stepper().read_pressure(layers.first, values);
    if (field != Field::physical_pressure) return;
    std::vector<double> phi(values.size()), mu(values.size());
    domain.download(now.phi, layers.first, phi);
    domain.download(now.mu, layers.first, mu);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += parts_->medium.fluid().capillarity * phi[i] * mu[i];
}

void Solver::read_levels(Layers layers, std::span<double> values) const {
    const BlockMap& map = parts_->domain.refined()->map();
    const Blocks& blocks = map.blocks();
    const PerAxis<int>& cells = blocks.finest().cells;
    parts_->check(layers, values);
    auto next = values.begin();
    for (int layer = layers.first; layer < layers.end; ++layer) {
        for (int row = 0; row < cells[row_axis]; ++row) {
            const int first = layer / blocks.side() * blocks.in_layer() + row / blocks.side() * blocks.along(x_axis);
            for (int x = 0; x < blocks.along(x_axis); ++x)
                next = std::fill_n(next, blocks.side(), map.levels()[first + x]);
        }
    }
}

void Solver::visit_modes(const ModeVisitor& visit) {
    const double* phi = parts_->stepper().state().phi;
    if (parts_->regridder) return visit_modes_of_copy(phi, parts_->domain, parts_->medium.setup(), visit);
    visit_modes_of(phi, parts_->domain, parts_->stepper().poisson(), visit);
}

SavedNumbers Solver::saved_numbers() const { return parts_->integrator.saved_numbers(); }

std::vector<std::string> Solver::saved_fields() const {
    const bool guesses_pressure = parts_->stepper().past().exact_pressure || parts_->regridder;
    std::vector<std::string> names;
    if (parts_->regridder) names.emplace_back(saved_levels);
    for (const SavedField& saved : saved_field_table) {
        if (saved.is_needed(parts_->stepper().past().earlier, guesses_pressure)) names.emplace_back(saved.name);
    }
    return names;
}

void Solver::read_saved(const std::string& field, Layers layers, std::span<double> values) {
    parts_->check(layers, values);
    parts_->domain.download(parts_->field(saved_field(field)), layers.first, values);
}

std::vector<double> Solver::saved_list(const std::string& field) const {
    const RefinedMesh& mesh = *parts_->domain.refined();
    if (field == saved_levels) return {mesh.map().levels().begin(), mesh.map().levels().end()};
    return mesh.read_cells(parts_->field(saved_field(field)));
}

void Solver::restore(const SavedNumbers& numbers, const std::function<LayerSource(const std::string&)>& fields) {
    const RefinedMesh* refined = parts_->domain.refined();
    if (refined != nullptr) {
        parts_->allocating(
            [&] { parts_->regridder->restore(read_list(fields(saved_levels), refined->blocks().count())); });
    }
    for (const SavedField& saved : saved_field_table) {
        if (!saved.is_needed(saved_number(numbers, "earlier_states"),
                             saved_exact_pressure(numbers) || refined != nullptr))
            continue;
        if (refined != nullptr) {
            refined->write_cells(read_list(fields(saved.name), refined->map().cells()), parts_->field(saved));
        } else {
            parts_->domain.fill(parts_->field(saved), fields(saved.name));
        }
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
