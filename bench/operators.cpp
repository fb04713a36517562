// Each operator alone. The bytes are those that it must read and write, counting each array once.
#include "bench/counters.hpp"
#include "case/start_field.hpp"
#include "machine/hardware.hpp"
#include "model/model.hpp"
#include "solver/multigrid/hierarchy.hpp"
#include "solver/pressure/poisson.hpp"

namespace chhs::bench {
namespace {

/// The first step of the spinodal case, with its multigrid's equations in place.
struct Workbench {
    explicit Workbench(const Case& setup)
        : domain(setup.grid, resolve({}), single_process()),
          fluid(make_fluid(setup)),
          hierarchy(System::phase, domain.mesh(), setup.model.epsilon, domain.slabs(), 0, domain.traits()),
          poisson(domain),
          known{.phi = now.phi, .pressure = now.pressure, .present_phi = now.phi, .dt = setup.time.step} {
        hierarchy.place(domain.backend().allocate(hierarchy.bytes()));
        smoother = domain.backend().make_smoother(hierarchy.levels());

        std::vector<double> phi(cell_count(setup.grid));
        start_field(setup)(all_layers(setup.grid), phi);
        domain.upload(phi, now.phi, 0);
        domain.upload(phi, next.phi, 0);
        assemble();
    }

    [[nodiscard]] const Level<float>& level(int index) const { return hierarchy.levels()[index]; }
    void assemble() const { domain.apply(Assemble<float>{fluid, known, next.phi, next.mu, level(0)}); }

    struct State {
        double *phi, *mu, *pressure;
    };

    [[nodiscard]] State new_state() const { return {domain.new_field(), domain.new_field(), domain.new_field()}; }

    UniformDomain domain;
    State now = new_state(), before = new_state(), next = new_state();
    Fluid fluid;
    Hierarchy<float> hierarchy;
    std::unique_ptr<Smoother> smoother;
    Poisson poisson;
    KnownTerms known;
};

template <class Work>
void time_operator(benchmark::State& state, double bytes_2d, double bytes_3d, const Work& work) {
    Workbench bench(case_for(state));
    while (state.KeepRunning()) {
        work(bench);
        benchmark::DoNotOptimize(bench.domain.tallies());  // waits for a GPU
    }
    const double cells = bench.domain.cell_count(), bytes = state.range(0) == 2 ? bytes_2d : bytes_3d;
    state.SetBytesProcessed(static_cast<std::int64_t>(bytes * cells) * state.iterations());
    state.counters["bytes_per_cell"] = bytes;
    state.counters["cell"] = time_per(cells);
}

void extrapolate(benchmark::State& state) {
    time_operator(state, 32, 32, [](Workbench& b) {
        b.domain.combine(b.next.phi, {{3, b.now.phi}, {-3, b.before.phi}, {1, b.next.phi}});
    });
}

void assemble(benchmark::State& state) {
    time_operator(state, 52, 56, [](Workbench& b) { b.assemble(); });
}

void coarsen_conductance(benchmark::State& state) {
    time_operator(state, 8, 9.5, [](Workbench& b) {
        b.domain.backend().apply(CoarsenConductance<float>{b.level(0), b.level(1)}, b.level(1).mesh,
                                 b.level(1).mesh.owned);
    });
}

/// Prolongation, as many sweeps as the back end fuses, and restriction.
void finest_pass(benchmark::State& state) {
    time_operator(state, 42, 43, [](Workbench& b) {
        const Pass pass{.source = 0,
                        .coarse = 0,
                        .target = 1,
                        .sweeps = static_cast<std::int8_t>(b.domain.traits().sweeps_per_pass),
                        .restricts = true,
                        .tallies = true,
                        .baseline = 0};
        b.smoother->run({&pass, 1});
    });
}

void add_correction(benchmark::State& state) {
    time_operator(state, 40, 40, [](Workbench& b) {
        b.domain.apply(AddCorrection<float>{b.level(0).corrections[0], 0, b.next.phi, b.next.mu});
    });
}

void divergence(benchmark::State& state) {
    time_operator(state, 32, 32, [](Workbench& b) {
        b.domain.apply(Divergence{{b.fluid, {b.now.phi, b.next.mu, b.now.pressure}, b.next.mu},
                                  b.poisson.right_hand_side(b.next.pressure)});
    });
}

/// A read and a write for each transform and for the lines, and a read of the old pressure.
void pressure(benchmark::State& state) {
    time_operator(state, 56, 88, [](Workbench& b) { b.poisson.solve(b.next.pressure, b.now.phi, 1e-9); });
}

void measure(benchmark::State& state) {
    time_operator(state, 32, 32, [](Workbench& b) {
        b.domain.apply(Measure{b.fluid, b.next.phi, b.now.phi, b.next.pressure, b.now.pressure});
    });
}

void sizes(benchmark::internal::Benchmark* benchmark) {
    benchmark->Args({2, 1024})->Args({2, 4096})->Args({3, 128})->UseRealTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK(extrapolate)->Apply(sizes);
BENCHMARK(assemble)->Apply(sizes);
BENCHMARK(coarsen_conductance)->Apply(sizes);
BENCHMARK(finest_pass)->Apply(sizes);
BENCHMARK(add_correction)->Apply(sizes);
BENCHMARK(divergence)->Apply(sizes);
BENCHMARK(pressure)->Apply(sizes);
BENCHMARK(measure)->Apply(sizes);

}  // namespace
}  // namespace chhs::bench
