// The multigrid's stages and passes against the naive level. A wrong coarse level would only slow a solve down, so
// the tests of whole steps cannot see it.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>

#include "kernels/naive_level.hpp"
#include "model/model.hpp"
#include "solver/mesh/uniform_domain.hpp"
#include "solver/multigrid/cycle.hpp"
#include "solver/multigrid/hierarchy.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using Kernels = OnEachBackend;
CHHS_ON_EACH_BACKEND(Kernels);

/// The same equations on a back end and as naive levels, for a random guess at a step without flow.
template <class Real>
class Twins {
public:
    Twins(const Grid& grid, const Execution& execution, Random& random)
        : grid_(grid),
          domain_(grid, execution, single_process()),
          hierarchy_(System::phase, domain_.mesh(), model_.epsilon, domain_.slabs(), 0, domain_.traits()),
          memory_(domain_.backend().allocate(hierarchy_.bytes())) {
        // The solver's scratch holds anything at the start of a solve.
        domain_.backend().on_host({}, {memory_, hierarchy_.bytes()},
                                  [](auto, auto all) { std::ranges::fill(all, std::byte{0xff}); });
        hierarchy_.place(memory_);
        smoother_ = domain_.backend().make_smoother(hierarchy_.levels());
        assemble(random);
    }

    /// Down to one cell and up again, checking every array that is written.
    void check_v_cycle(Random& random) {
        const int last = static_cast<int>(hierarchy_.levels().size()) - 1;
        const auto sweeps = [&] {
            return static_cast<std::int8_t>(random.between(1, domain_.traits().sweeps_per_pass));
        };
        for (std::int8_t index = 0; index <= last; ++index) {
            expect_array(index, level(index).terms, {&Cell::r1, &Cell::r2, &Cell::b});
            check_pass({.level = index, .target = 0, .sweeps = sweeps(), .restricts = index < last});
            if (index == last) break;
            coarsen_conductance(index);
        }
        for (auto index = static_cast<std::int8_t>(last - 1); index >= 0; --index) {
            check_pass({.level = index,
                        .source = 0,
                        .coarse = index + 1 < last ? second_buffer(index + 1) : std::int8_t{0},
                        .target = second_buffer(index),
                        .sweeps = sweeps(),
                        .tallies = index == 0,
                        .baseline = 0,
                        .weight = 0.75});
        }
    }

    /// Whole lists of passes, which a back end may run in other ways than single ones. The second cycle must first make
    /// up for the restriction that the first left out.
    void check_cycles(Random& random) {
        const int depth = static_cast<int>(hierarchy_.levels().size());
        for (int index = 0; index + 1 < depth; ++index) coarsen_conductance(index);
        Cycle cycle(domain_.traits());
        cycle.restart({.shape = CycleShape::f,
                       .first_revisiting = static_cast<int>(random.between(1, 3)),
                       .first_sweeps = 1,
                       .finest_sweeps = 2,
                       .coarse_sweeps = static_cast<int>(random.between(1, 2)),
                       .weight = 0.5,
                       .symmetric = random.between(0, 1) == 1},
                      depth);
        for (const bool last : {true, false}) {
            const std::vector<Pass>& passes = cycle.next(1, last);
            smoother_->run(passes);
            for (const Pass& pass : passes) run_naively(pass);
            expect_array(0, level(0).corrections[cycle.correction()], {&Cell::f, &Cell::m});
        }
    }

private:
    using Cell = NaiveLevel::Cell;
    static constexpr double accuracy = sizeof(Real) == 4 ? 2e-3 : 1e-10;

    [[nodiscard]] const Level<Real>& level(int index) const { return hierarchy_.levels()[index]; }

    [[nodiscard]] std::int8_t second_buffer(int index) const {
        return static_cast<std::int8_t>(buffers_of(index == 0, System::phase, domain_.traits()) > 1 ? 1 : 0);
    }

    void assemble(Random& random) {
        constexpr double dt = 0.01;
        const NaiveGrid plain(grid_);
        const Values known = random.values(plain.cells, -1, 1), mu = random.values(plain.cells, -0.1, 0.1);
        const Values phi = random.values(plain.cells, -0.1, 0.9), laplacian = plain.laplacian(phi);
        const double stiffness = model_.epsilon * model_.epsilon;

        naive_.resize(hierarchy_.levels().size());
        NaiveLevel& finest = naive_[0];
        Values flux = plain.gradient(mu);
        for (std::size_t i = 0; i < flux.size(); ++i) {
            const auto [below, above, axis, h] = plain.faces[i];
            const double conductance =
                dt * std::hypot(1 - std::pow((known[below] + known[above]) / 2, 2), model_.epsilon);
            finest.faces.push_back({below, above, axis, conductance / (h * h), stiffness / (h * h)});
            flux[i] *= conductance;
        }
        const Values diffusion = plain.divergence(flux);
        const int nx = static_cast<int>(grid_.cells[0]), ny = static_cast<int>(grid_.cells[1]);
        for (int i = 0; i < plain.cells; ++i) {
            finest.cells.push_back({{i % nx, i / nx % ny, i / nx / ny},
                                    1,
                                    known[i] - phi[i] + diffusion[i],
                                    std::pow(phi[i], 3) - known[i] - stiffness * laplacian[i] - mu[i],
                                    3 * phi[i],
                                    3 * phi[i] * phi[i]});
        }

        const auto field_of = [&](const Values& values) {
            double* field = domain_.new_field();
            domain_.upload(values, field, 0);
            return field;
        };
        const double* known_field = field_of(known);
        domain_.apply(Assemble<Real>{
            .fluid =
                make_fluid({.grid = grid_, .model = model_, .initial = {}, .time = {}, .solver = {}, .output = {}}),
            .known = {.phi = known_field, .pressure = domain_.new_field(), .present_phi = known_field, .dt = dt},
            .phi = field_of(phi),
            .mu = field_of(mu),
            .level = level(0)});
    }

    void coarsen_conductance(int index) const {
        domain_.backend().apply(CoarsenConductance<Real>{.fine = level(index), .level = level(index + 1)},
                                level(index + 1).mesh, level(index + 1).mesh.owned);
    }

    void run_naively(const Pass& pass) {
        NaiveLevel& naive = naive_[pass.level];
        const bool flat = grid_.cells.size() == 2;
        for (std::size_t i = 0; pass.coarse != Pass::zero && i < naive.cells.size(); ++i) {
            naive.cells[i].f += pass.weight * naive_[pass.level + 1].cells[naive.parents[i]].f;
            naive.cells[i].m += pass.weight * naive_[pass.level + 1].cells[naive.parents[i]].m;
        }
        for (int sweep = 0; sweep < pass.sweeps; ++sweep) naive.sweep(flat ? 1.05 : 1.1, pass.black_first);
        if (!pass.restricts) return;
        const PerAxis<bool> halved = level(pass.level).halved;
        naive_[pass.level + 1] =
            naive.coarsened(flat ? halved : std::array{halved[x_axis], halved[row_axis], halved[layer_axis]});
    }

    void check_pass(const Pass& pass) {
        const NaiveLevel& naive = naive_[pass.level];
        const std::vector<Cell> before = naive.cells;
        run_naively(pass);
        smoother_->run({&pass, 1});
        expect_array(pass.level, level(pass.level).corrections[pass.target], {&Cell::f, &Cell::m});
        if (!pass.tallies) return;

        std::array<double, 3> sums{};
        for (std::size_t i = 0; i < before.size(); ++i) {
            const Cell& cell = naive.cells[i];
            sums[PhaseTally::correction] += cell.f;
            sums[PhaseTally::update_squared] += std::pow(cell.f - before[i].f, 2);
            sums[PhaseTally::size_squared] += cell.f * cell.f + cell.m * cell.m;
        }
        const Tally tally = domain_.tallies()[Slot::smooth];
        for (int i = 0; i < 3; ++i) EXPECT_NEAR(tally.sum[i], sums[i], accuracy * (1 + std::abs(sums[i])));
    }

    void expect_array(int index, SplitArray<Real> array, const std::vector<double Cell::*>& components) {
        const Mesh& mesh = level(index).mesh;
        std::vector<Real> copy(array.layer_size * mesh.stored().count());
        domain_.backend().on_host(std::as_bytes(std::span(array.data, copy.size())), {},
                                  [&](auto sent, auto) { std::memcpy(copy.data(), sent.data(), sent.size()); });
        array.data = copy.data();
        for (std::size_t component = 0; component < components.size(); ++component) {
            Values found, expected;
            for (const Cell& cell : naive_[index].cells) {
                const auto [x, y, z] = cell.at;
                found.push_back(array.at(mesh.dims == 2 ? y : z, mesh.dims == 2 ? 0 : y, x, component) / cell.volume);
                expected.push_back(cell.*components[component] / cell.volume);
            }
            const double size = 1 + largest_difference(expected, Values(expected.size()));
            EXPECT_LT(largest_difference(found, expected), accuracy * size)
                << "level " << index << ", component " << component;
        }
    }

    Model model_{.epsilon = 0.03, .mobility_law = MobilityLaw::degenerate};
    Grid grid_;
    UniformDomain domain_;
    Hierarchy<Real> hierarchy_;
    std::byte* memory_;
    std::unique_ptr<Smoother> smoother_;
    std::vector<NaiveLevel> naive_;
};

template <class Real>
void check_on_many_grids(const Execution& execution) {
    Random random(41);
    std::vector<Grid> grids{
        square_cells({3, 3}, 0.03, Boundary::periodic), square_cells({97, 61}, 0.03, Boundary::periodic),
        square_cells({3, 5, 3}, 0.03, Boundary::periodic), square_cells({45, 19, 15}, 0.03, Boundary::periodic)};
    grids.push_back(square_cells({9, 53, 27}, 0.03, Boundary::periodic));  // several tiles of a GPU each way
    while (grids.size() < 24) grids.push_back(random.grid(130, 24));
    for (const Grid& grid : grids) {
        SCOPED_TRACE(fmt::format("{}", fmt::join(grid.cells, " x ")));
        Twins<Real>(grid, execution, random).check_v_cycle(random);
        Twins<Real>(grid, execution, random).check_cycles(random);
    }
}

TEST_P(Kernels, OfTheMultigridMatchTheNaiveLevelInDouble) { check_on_many_grids<double>(execution()); }
TEST_P(Kernels, OfTheMultigridMatchTheNaiveLevelInSingle) { check_on_many_grids<float>(execution()); }

// Threads cut the layers into bands, and a level that outgrows the cache is taken a few rows at a time.
TEST(KernelsOnCpu, MatchTheNaiveLevelAcrossBandsAndTiles) {
    Random random(43);
    for (const Grid& grid :
         {square_cells({67, 131}, 0.03, Boundary::periodic), square_cells({130, 92}, 0.03),
          square_cells({150, 31, 33}, 0.03, Boundary::periodic), square_cells({150, 32, 30}, 0.03)}) {
        SCOPED_TRACE(fmt::format("{}", fmt::join(grid.cells, " x ")));
        Twins<double>(grid, {BackendKind::cpu, 3}, random).check_v_cycle(random);
    }
}

}  // namespace
}  // namespace chhs::test
