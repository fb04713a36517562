#include "solver/solver.hpp"

#include <algorithm>
#include <stdexcept>

#include "solver/hardware.hpp"
#include "solver/hierarchy.hpp"
#include "solver/integrator.hpp"
#include "solver/model.hpp"
#include "solver/modes.hpp"
#include "solver/slabs.hpp"

namespace chhs {
namespace {

struct SavedField {
    const char* name;
    int age;
    double* State::*field;

    /// The oldest state serves only the first guesses, and a lagged pressure needs none.
    [[nodiscard]] bool is_needed(double earlier, bool exact_pressure) const {
        return age <= earlier && (exact_pressure || age < 2 || field != &State::pressure);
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

}  // namespace

struct Solver::Parts {
    Parts(const Case& setup, const Execution& wanted, Communicator& ranks, const CellSources& sources)
        : model(setup.model),
          execution(resolve(wanted)),
          domain(setup.grid, execution, ranks),
          medium(domain, setup, sources),
          integrator(domain, medium) {}

    const History& history() { return integrator.stepper().history(); }

    /// Checks that `values` can take `components` numbers for each cell of some of this rank's layers.
    [[nodiscard]] LayerRange checked(Layers layers, std::span<double> values, int components = 1) const {
        const Mesh& mesh = domain.mesh();
        if (layers.first < mesh.owned.first || layers.end() > mesh.owned.end ||
            std::ssize(values) != layers.count * mesh.layer_cells() * components) {
            throw std::logic_error("the layers to read do not match the slab or the buffer");
        }
        return {static_cast<int>(layers.first), static_cast<int>(layers.end())};
    }

    Model model;
    Execution execution;
    Domain domain;
    Medium medium;
    Integrator integrator;
};

Solver::Solver(const Case& setup, const Execution& execution, Communicator& ranks, const CellSources& sources)
    : parts_(std::make_unique<Parts>(setup, execution, ranks, sources)) {}

Solver::~Solver() = default;

void Solver::start(const LayerSource& phi) {
    parts_->domain.fill(parts_->history().now().phi, phi);
    parts_->integrator.start();
}

const Diagnostics& Solver::advance(double limit) {
    parts_->integrator.advance(limit);
    return diagnostics();
}

const Diagnostics& Solver::diagnostics() const { return parts_->integrator.diagnostics(); }
const Health& Solver::health() const { return parts_->integrator.health(); }
const Execution& Solver::execution() const { return parts_->execution; }

Layers Solver::slab() const {
    const LayerRange owned = parts_->domain.mesh().owned;
    return {owned.first, owned.count()};
}

void Solver::read(Field field, Layers layers, std::span<double> values) {
    const Domain& domain = parts_->domain;
    const State& now = parts_->history().now();
    const LayerRange range = parts_->checked(layers, values, field == Field::velocity ? domain.mesh().dims : 1);
    if (range.count() == 0) return;
    if (field == Field::velocity) return parts_->integrator.stepper().read_velocity(range, values);
    if (field == Field::phi || field == Field::mu)
        return domain.download(field == Field::phi ? now.phi : now.mu, range.first, values);

    parts_->integrator.stepper().read_pressure(range.first, values);
    if (field != Field::physical_pressure) return;
    std::vector<double> phi(values.size()), mu(values.size());
    domain.download(now.phi, range.first, phi);
    domain.download(now.mu, range.first, mu);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += capillarity(parts_->model) * phi[i] * mu[i];
}

void Solver::visit_modes(const ModeVisitor& visit) {
    visit_modes_of(parts_->history().now().phi, parts_->domain, parts_->integrator.stepper().poisson(), visit);
}

SavedNumbers Solver::saved_numbers() const { return parts_->integrator.saved_numbers(); }

std::vector<std::string> Solver::saved_fields() const {
    const bool exact_pressure = parts_->integrator.stepper().is_exact();
    std::vector<std::string> names;
    for (const SavedField& saved : saved_field_table) {
        if (saved.is_needed(parts_->history().earlier, exact_pressure)) names.emplace_back(saved.name);
    }
    return names;
}

void Solver::read_saved(const std::string& field, Layers layers, std::span<double> values) {
    const auto* saved = std::ranges::find(saved_field_table, field, &SavedField::name);
    if (saved == saved_field_table.end()) throw std::logic_error("no saved field is called " + field);
    parts_->domain.download(parts_->history().states[saved->age].*saved->field, parts_->checked(layers, values).first,
                            values);
}

void Solver::restore(const SavedNumbers& numbers, const std::function<LayerSource(const std::string&)>& fields) {
    for (const SavedField& saved : saved_field_table) {
        if (!saved.is_needed(saved_number(numbers, "earlier_states"), saved_exact_pressure(numbers))) continue;
        double* field = parts_->history().states[saved.age].*saved.field;
        parts_->domain.fill(field, fields(saved.name));
    }
    parts_->integrator.restore(numbers);
}

std::map<std::string, double> Solver::stage_seconds() const {
    const ActivitySeconds seconds = parts_->domain.backend().seconds();
    const auto of = [&](Activity activity) { return seconds[static_cast<int>(activity)]; };
    return {{"assemble", of(Activity::assemble)},
            {"multigrid", of(Activity::multigrid)},
            {"flow", of(Activity::flow)},
            {"pressure", of(Activity::pressure)},
            {"diagnostics", of(Activity::diagnostics)}};
}

double solver_bytes(const Case& setup, BackendKind backend, int ranks) {
    const std::vector<LayerRange> slabs = divide_layers(setup.grid, ranks);
    const auto rank = static_cast<int>(std::ranges::max_element(slabs, {}, &LayerRange::count) - slabs.begin());
    const Mesh mesh = field_mesh(setup.grid, slabs, rank);
    const BackendTraits traits = traits_of(backend, mesh.dims);
    const double layer_cells = static_cast<double>(mesh.layer_cells()), cells = layer_cells * mesh.stored().count();
    const int fields = Stepper::field_count(setup) + Medium::field_count(setup);
    const double real_bytes = setup.solver.precision == Precision::mixed ? sizeof(float) : sizeof(double);
    if (cells > 1e16) return cells * (fields * sizeof(double) + 14 * real_bytes);  // too many to count in integers

    const Hierarchy<float> levels(System::phase, mesh, setup.model.epsilon, slabs, rank, traits);
    const double multigrid = static_cast<double>(levels.bytes()) / sizeof(float) * real_bytes;
    return cells * fields * sizeof(double) + std::max(multigrid, cells * traits.line_scratch_bytes) +
           layer_cells * traits.bytes_per_layer_cell;
}

}  // namespace chhs
