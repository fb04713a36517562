// The baseline: the spinodal case without flow, by a plain FAS V(2,2) cycle in double on one thread. It has averaged
// restriction, bilinear prolongation, a linearly extrapolated guess, and stops at an RMS update under the tolerance.
#include <cmath>
#include <vector>

#include "bench/counters.hpp"
#include "case/start_field.hpp"

namespace chhs::bench {
namespace {

/// A square of cells with a frame of ghosts that mirror the cells inside the walls.
class Square {
public:
    explicit Square(int side) : side_(side), values_((side + 2) * std::size_t(side + 2)) {}

    double& operator()(int x, int y) { return values_[(y + 1) * std::size_t(side_ + 2) + x + 1]; }

    template <class Value>
    void fill(const Value& value) {
        for (int y = 0; y < side_; ++y) {
            for (int x = 0; x < side_; ++x) (*this)(x, y) = value(x, y);
        }
        mirror();
    }

    void mirror() {
        Square& at = *this;
        for (int y = 0; y < side_; ++y) at(-1, y) = at(0, y), at(side_, y) = at(side_ - 1, y);
        for (int x = -1; x <= side_; ++x) at(x, -1) = at(x, 0), at(x, side_) = at(x, side_ - 1);
    }

private:
    int side_;
    std::vector<double> values_;
};

/// phi - div(D grad mu) = source,  mu - phi^3 + epsilon^2 lap phi = concave. `west` and `south` hold D / h^2.
struct FasLevel {
    FasLevel(int cells, double epsilon_over_h) : n(cells), stiffness(epsilon_over_h * epsilon_over_h) {}

    double first_row(int x, int y) {
        const double here = mu(x, y);
        return phi(x, y) - west(x, y) * (mu(x - 1, y) - here) - west(x + 1, y) * (mu(x + 1, y) - here) -
               south(x, y) * (mu(x, y - 1) - here) - south(x, y + 1) * (mu(x, y + 1) - here);
    }

    double second_row(int x, int y) {
        const double here = phi(x, y), around = phi(x - 1, y) + phi(x + 1, y) + phi(x, y - 1) + phi(x, y + 1);
        return mu(x, y) - here * here * here + stiffness * (around - 4 * here);
    }

    void smooth_twice() {
        for (int half_sweep = 0; half_sweep < 4; ++half_sweep) {
            for (int y = 0; y < n; ++y) {
                for (int x = (y + half_sweep) % 2; x < n; x += 2) {
                    const double r1 = source(x, y) - first_row(x, y), r2 = concave(x, y) - second_row(x, y);
                    const double d = west(x, y) + west(x + 1, y) + south(x, y) + south(x, y + 1);
                    const double slope = 3 * phi(x, y) * phi(x, y) + 4 * stiffness, inverse = 1 / (1 + d * slope);
                    phi(x, y) += (r1 - d * r2) * inverse;
                    mu(x, y) += (r2 + slope * r1) * inverse;
                }
            }
            phi.mirror();
            mu.mirror();
        }
    }

    int n;
    double stiffness;
    Square phi{n}, mu{n}, source{n}, concave{n}, west{n}, south{n}, phi_before{n}, mu_before{n};
};

template <class Fine>
double average(const Fine& fine, int x, int y) {
    return (fine(2 * x, 2 * y) + fine(2 * x + 1, 2 * y) + fine(2 * x, 2 * y + 1) + fine(2 * x + 1, 2 * y + 1)) / 4;
}

void add_change(Square& fine, Square& coarse, Square& before) {
    before.fill([&](int x, int y) { return coarse(x, y) - before(x, y); });
    fine.fill([&](int x, int y) {
        const int i = x / 2, j = y / 2, di = x % 2 * 2 - 1, dj = y % 2 * 2 - 1;
        return fine(x, y) +
               (9 * before(i, j) + 3 * (before(i + di, j) + before(i, j + dj)) + before(i + di, j + dj)) / 16;
    });
}

void v_cycle(std::span<FasLevel> levels) {
    FasLevel& fine = levels[0];
    fine.smooth_twice();
    if (levels.size() > 1) {
        FasLevel& coarse = levels[1];
        const auto r1 = [&](int x, int y) { return fine.source(x, y) - fine.first_row(x, y); };
        const auto r2 = [&](int x, int y) { return fine.concave(x, y) - fine.second_row(x, y); };
        coarse.phi.fill([&](int x, int y) { return average(std::ref(fine.phi), x, y); });
        coarse.mu.fill([&](int x, int y) { return average(std::ref(fine.mu), x, y); });
        coarse.source.fill([&](int x, int y) { return coarse.first_row(x, y) + average(r1, x, y); });
        coarse.concave.fill([&](int x, int y) { return coarse.second_row(x, y) + average(r2, x, y); });
        coarse.phi_before = coarse.phi;
        coarse.mu_before = coarse.mu;
        v_cycle(levels.subspan(1));
        add_change(fine.phi, coarse.phi, coarse.phi_before);
        add_change(fine.mu, coarse.mu, coarse.mu_before);
    }
    fine.smooth_twice();
}

class TextbookSolver {
public:
    explicit TextbookSolver(const Case& setup)
        : setup_(setup), n_(static_cast<int>(setup.grid.cells[0])), h_(spacing(setup.grid, 0)) {
        for (int n = n_; n >= 2; n /= 2) levels_.emplace_back(n, setup.model.epsilon / h_ * n / n_);
        std::vector<double> start(cell_count(setup.grid));
        start_field(setup)(all_layers(setup.grid), start);
        levels_[0].phi.fill([&](int x, int y) { return start[y * std::size_t(n_) + x]; });
        levels_[0].source = levels_[0].phi;
    }

    /// Returns the number of cycles.
    int step() {
        FasLevel& top = levels_[0];
        set_conductances();
        std::swap(top.phi, top.source);  // `source` held the phi before this one
        top.phi.fill([&](int x, int y) { return 2 * top.source(x, y) - top.phi(x, y); });
        std::swap(top.mu, top.mu_before);
        top.mu.fill([&](int x, int y) { return 2 * top.mu_before(x, y) - top.mu(x, y); });
        top.concave.fill([&](int x, int y) { return -top.source(x, y); });
        for (int cycles = 1;; ++cycles) {
            top.phi_before = top.phi;
            v_cycle(levels_);
            const double update = sum([&](int x, int y) { return std::pow(top.phi(x, y) - top.phi_before(x, y), 2); });
            if (!(std::sqrt(update) / n_ > setup_.solver.tolerance)) return cycles;
        }
    }

    double surface_energy() {
        Square& phi = levels_[0].phi;
        return h_ * h_ * sum([&](int x, int y) {
                   const double jumps = std::pow(phi(x, y) - phi(x - 1, y), 2) + std::pow(phi(x, y) - phi(x, y - 1), 2);
                   return std::pow(phi(x, y) * phi(x, y) - 1, 2) / 4 + levels_[0].stiffness / 2 * jumps;
               });
    }

private:
    template <class Term>
    [[nodiscard]] double sum(const Term& term) const {
        double total = 0;
        for (int y = 0; y < n_; ++y) {
            for (int x = 0; x < n_; ++x) total += term(x, y);
        }
        return total;
    }

    void set_conductances() {
        Square& phi = levels_[0].phi;
        const double epsilon = setup_.model.epsilon, scale = setup_.time.step / (h_ * h_);
        const auto conductance = [&](double a, double b) {
            return scale * std::sqrt(std::pow(1 - (a + b) * (a + b) / 4, 2) + epsilon * epsilon);
        };
        levels_[0].west.fill([&](int x, int y) { return x == 0 ? 0 : conductance(phi(x, y), phi(x - 1, y)); });
        levels_[0].south.fill([&](int x, int y) { return y == 0 ? 0 : conductance(phi(x, y), phi(x, y - 1)); });
        for (std::size_t i = 1; i < levels_.size(); ++i) {
            Square &west = levels_[i - 1].west, &south = levels_[i - 1].south;
            levels_[i].west.fill([&](int x, int y) { return (west(2 * x, 2 * y) + west(2 * x, 2 * y + 1)) / 8; });
            levels_[i].south.fill([&](int x, int y) { return (south(2 * x, 2 * y) + south(2 * x + 1, 2 * y)) / 8; });
        }
    }

    Case setup_;
    int n_;
    double h_;
    std::vector<FasLevel> levels_;
};

void textbook_without_flow(benchmark::State& state) {
    const Case setup = case_for(state);
    TextbookSolver solver(setup);
    double cycles = 0;
    while (state.KeepRunning()) {
        for (int step = 0; step < steps; ++step) cycles += solver.step();
    }
    report_run(state, setup, cycles, solver.surface_energy());
}

BENCHMARK(textbook_without_flow)
    ->ArgsProduct({{2}, {256, 1024}})
    ->Iterations(1)
    ->UseRealTime()
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace chhs::bench
