#include "solver/pressure/poisson.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace chhs {
namespace {

/// Line (kx, krow) has the diagonal 2 + lambda = 2 cosh(rate), with lambda from the discrete Laplacian of a layer.
std::vector<double> decay_rates(const Mesh& mesh, const PerAxis<double>& spacing) {
    const auto half_root = [&](int axis, int k) {
        return std::sin(0.5 * phase_step(k, mesh.cells[axis], mesh.periodic[axis])) * spacing[layer_axis] /
               spacing[axis];
    };
    std::vector<double> rates;
    rates.reserve(mesh.layer_cells());
    for (int row = 0; row < mesh.cells[row_axis]; ++row) {
        for (int x = 0; x < mesh.cells[x_axis]; ++x) {
            rates.push_back(2 * std::asinh(std::hypot(half_root(x_axis, x), half_root(row_axis, row))));
        }
    }
    rates[0] = 1;  // any will do: the constant mode is solved apart
    return rates;
}

double decayed(double rate, int distance) {
    const double exponent = -rate * distance;
    return exponent < std::log(negligible_decay) ? 0 : std::exp(exponent);
}

}  // namespace

Poisson::Poisson(const UniformDomain& domain) : domain_(domain), rate_(decay_rates(domain.mesh(), domain.spacing())) {
    const Mesh& mesh = domain.mesh();
    const int layers = mesh.cells[layer_axis], period = mesh.periodic[layer_axis] ? layers : 2 * layers;
    for (const double rate : rate_) {
        const double rho = std::exp(-rate);
        mode_lines_.push_back({rho, decayed(rate, layers), -rho / std::expm1(-rate * period)});
        to_ends_.push_back({decayed(rate, mesh.owned.first), decayed(rate, layers - mesh.owned.end)});
    }
    lines_ = domain.backend().make_line_solver(mesh, mode_lines_);
    domain.scratch().reserve(lines_->scratch_bytes());
    ends_.low = ends_.high = from_below_ = from_above_ = std::vector<double>(rate_.size());
    ends_.constant.resize(mesh.owned.count());
    constant_mode_.resize(layers);
}

SourceField Poisson::right_hand_side(double* field) const {
    SourceField own = lines_->source(field + domain_.first_own_cell(), scratch());
    own.data -= domain_.first_own_cell();
    return own;
}

void Poisson::solve(double* field, const double* base, double scale) {
    const Index own = domain_.first_own_cell();
    const double height = domain_.spacing()[layer_axis];
    const double factor = -scale * height * height / domain_.mesh().layer_cells();
    if (domain_.runs_whole_solves()) return lines_->solve_whole(field + own, base + own, factor, scratch());
    lines_->solve_open(field + own, ends_, scratch());
    join_slabs();
    solve_constant_mode();
    lines_->close(field + own, ends_, base + own, factor, scratch());
    domain_.exchange_ghosts(field);
}

const double* Poisson::modes_of(const double* field, bool across_layers) {
    return lines_->modes_of(field + domain_.first_own_cell(), across_layers, scratch());
}

/// Turns the values at the ends of this slab into those that everything outside it adds there.
void Poisson::join_slabs() {
    Communicator& ranks = domain_.ranks();
    const int me = ranks.rank(), last = ranks.size() - 1;
    sum_over_slabs(ends_.high, +1);
    sum_over_slabs(ends_.low, -1);

    // The first and the last rank now hold what all the slabs give at the ends of the whole line.
    const auto broadcast = [&](int root, const std::vector<double>& values, std::vector<double>& copy) {
        std::vector<std::size_t> sizes(ranks.size());
        sizes[root] = values.size() * sizeof(double);
        copy = values;
        ranks.all_gather(std::as_writable_bytes(std::span(copy)), sizes);
    };
    broadcast(0, ends_.low, at_bottom_);
    broadcast(last, ends_.high, at_top_);

    const int up = me < last ? me + 1 : Communicator::nobody, down = me > 0 ? me - 1 : Communicator::nobody;
    ranks.exchange(up, std::as_bytes(std::span(ends_.high)), down, std::as_writable_bytes(std::span(from_below_)));
    ranks.exchange(down, std::as_bytes(std::span(ends_.low)), up, std::as_writable_bytes(std::span(from_above_)));

    const bool periodic = domain_.mesh().periodic[layer_axis];
    for (std::size_t mode = 0; mode < rate_.size(); ++mode) {
        const ModeLine& line = mode_lines_[mode];
        const auto [to_bottom, to_top] = to_ends_[mode];
        const double bottom = at_bottom_[mode], top = at_top_[mode];
        ends_.low[mode] = line.rho * from_below_[mode] + to_bottom * line.images_at(bottom, top, periodic);
        ends_.high[mode] = line.rho * from_above_[mode] + to_top * line.images_at(top, bottom, periodic);
    }
}

/// Adds to the values at this slab's upper end (`direction` +1) those of all the slabs below, decayed on the way, or
/// the reverse. The distance doubles with each message.
void Poisson::sum_over_slabs(std::vector<double>& values, int direction) const {
    Communicator& ranks = domain_.ranks();
    const auto rank_at = [&](int distance) {
        const int rank = ranks.rank() + distance;
        return rank >= 0 && rank < ranks.size() ? rank : Communicator::nobody;
    };
    const auto edge = [&](int rank) {
        return direction > 0 ? domain_.slabs()[rank].end : -domain_.slabs()[rank].first;
    };
    for (int distance = 1; distance < ranks.size(); distance *= 2) {
        std::vector<double> received(values.size());
        const int from = rank_at(-direction * distance);
        ranks.exchange(rank_at(direction * distance), std::as_bytes(std::span(values)), from,
                       std::as_writable_bytes(std::span(received)));
        if (from == Communicator::nobody) continue;
        for (std::size_t mode = 0; mode < values.size(); ++mode) {
            values[mode] += received[mode] * decayed(rate_[mode], edge(ranks.rank()) - edge(from));
        }
    }
}

/// -g'' = f - mean f, by summing twice. It is one value a layer, so every rank solves all of it.
void Poisson::solve_constant_mode() {
    std::vector<double>& line = constant_mode_;
    const auto mine = line.begin() + domain_.mesh().owned.first;
    std::vector<std::size_t> sizes;
    for (const Layers slab : domain_.slabs()) sizes.push_back(slab.count() * sizeof(double));
    std::ranges::copy(ends_.constant, mine);
    domain_.ranks().all_gather(std::as_writable_bytes(std::span(line)), sizes);

    const auto remove_mean = [&] {
        const double mean = std::accumulate(line.begin(), line.end(), 0.0) / std::ssize(line);
        for (double& value : line) value -= mean;
    };
    remove_mean();
    std::partial_sum(line.begin(), line.end(), line.begin());  // g[j] - g[j + 1]
    if (domain_.mesh().periodic[layer_axis]) remove_mean();
    double value = 0;
    for (double& entry : line) value -= std::exchange(entry, value);
    remove_mean();
    std::copy_n(mine, ends_.constant.size(), ends_.constant.begin());
}

}  // namespace chhs
