// The modes are taken in batches of columns, a column being one mode of a layer through all the layers. One rank
// leaves the whole transform to its back end. Several ranks trade columns, and transform those on the host.
#include "solver/spectrum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/cpu/axis_transform.hpp"
#include "model/model.hpp"

namespace chhs {
namespace {

constexpr Index modes_per_batch = 1 << 17;
constexpr Index most_copied_cells = 1 << 22;

struct Columns {
    Index first, count;
};

/// Fills `values` with all the layers of this rank's columns, while sending the other ranks theirs.
template <class ColumnsOf>
void trade_columns(const double* modes, const Domain& domain, const ColumnsOf& columns_of,
                   std::vector<double>& values) {
    Communicator& ranks = domain.ranks();
    const Mesh& mesh = domain.mesh();
    const Index width = columns_of(ranks.rank()).count;
    values.resize(width * mesh.cells[layer_axis]);
    std::vector<double> sent;
    for (int distance = 0; distance < ranks.size(); ++distance) {
        const int to = (ranks.rank() + distance) % ranks.size();
        const int from = (ranks.rank() + ranks.size() - distance) % ranks.size();
        const Columns theirs = columns_of(to);
        sent.resize(theirs.count * mesh.owned.count());
        if (!sent.empty()) {
            domain.backend().download(modes + theirs.first, theirs.count, mesh.owned.count(), mesh.layer_cells(),
                                      sent.data());
        }
        const Layers slab = domain.slabs()[from];
        ranks.exchange(to, std::as_bytes(std::span(sent)), from,
                       std::as_writable_bytes(std::span(values).subspan(slab.first * width, slab.count() * width)));
    }
}

/// The squared wavenumber and the weight of a mode, from one axis or from several.
struct Wave {
    double number_squared, weight;
};

Wave wave_along(const Domain& domain, int axis, Index k) {
    const int n = domain.mesh().cells[axis], mode = static_cast<int>(k);
    const double number = phase_step(mode, n, domain.mesh().periodic[axis]) / domain.spacing()[axis];
    return {number * number, power_weight(mode, n)};
}

Wave operator*(Wave a, Wave b) { return {a.number_squared + b.number_squared, a.weight * b.weight}; }

/// Turns `values` into powers and visits them.
void visit_columns(const Domain& domain, Columns columns, std::vector<double>& values, const ModeVisitor& visit) {
    const Index width = domain.mesh().cells[x_axis];
    std::vector<Wave> within;
    for (Index column = columns.first; column < columns.first + columns.count; ++column) {
        within.push_back(wave_along(domain, x_axis, column % width) * wave_along(domain, row_axis, column / width));
    }
    std::vector<double> wavenumbers(values.size());
    for (Index k = 0, i = 0; k < domain.mesh().cells[layer_axis]; ++k) {
        const Wave across = wave_along(domain, layer_axis, k);
        for (const Wave column : within) {
            const Wave wave = column * across;
            wavenumbers[i] = std::sqrt(wave.number_squared);
            values[i] *= values[i] * wave.weight;
            ++i;
        }
    }
    const std::size_t constant_modes = columns.first == 0 ? 1 : 0;
    visit(std::span(wavenumbers).subspan(constant_modes), std::span(values).subspan(constant_modes));
}

}  // namespace

void visit_modes_of(const double* field, const Domain& domain, Poisson& poisson, const ModeVisitor& visit) {
    const Mesh& mesh = domain.mesh();
    const int ranks = domain.ranks().size(), layers = mesh.cells[layer_axis];
    const Index all = mesh.layer_cells();
    const Index batch = std::clamp<Index>(modes_per_batch / layers, 1, (all + ranks - 1) / ranks);
    const double* modes = poisson.modes_of(field, ranks == 1);

    std::vector<double> values;
    values.reserve(batch * layers + cpu::overrun / sizeof(double));
    for (Index start = 0; start < all; start += batch * ranks) {
        const auto columns_of = [&](int rank) {
            const Index first = std::min(start + rank * batch, all);
            return Columns{first, std::min(batch, all - first)};
        };
        trade_columns(modes, domain, columns_of, values);
        const Columns mine = columns_of(domain.ranks().rank());
        if (mine.count == 0) continue;
        if (ranks > 1) {
            cpu::AxisTransform({1, layers, mine.count, mesh.periodic[layer_axis]}, 1)
                .forward(values.data(), values.data());
        }
        visit_columns(domain, mine, values, visit);
    }
}

Grid spectrum_grid(const Case& setup) {
    Grid grid = setup.grid;
    const auto is_even = [](std::int64_t extent) { return extent % 2 == 0 && extent >= 4; };
    while (is_refined(setup) && cell_count(grid) > most_copied_cells && std::ranges::all_of(grid.cells, is_even)) {
        for (std::int64_t& extent : grid.cells) extent /= 2;
    }
    return grid;
}

void visit_modes_of_copy(const double* field, const Domain& domain, const Case& setup, const ModeVisitor& visit) {
    const UniformDomain copy(spectrum_grid(setup), {BackendKind::cpu, 1}, single_process());
    const Mesh &fine = domain.mesh(), &coarse = copy.mesh();
    const int ratio = fine.cells[x_axis] / coarse.cells[x_axis], bits = std::countr_zero(static_cast<unsigned>(ratio));
    const double weight = copy.cell_count() / domain.cell_count();
    std::vector<double> finest(ratio * fine.layer_cells());
    double* means = copy.new_field();
    for (int layer = 0; layer < coarse.cells[layer_axis]; ++layer) {
        domain.download(field, layer * ratio, finest);
        for (Index line = 0; line < Index{ratio} * fine.cells[row_axis]; ++line) {
            double* row = means + coarse.offset(layer, static_cast<int>(line % fine.cells[row_axis]) >> bits);
            for (int x = 0; x < fine.cells[x_axis]; ++x)
                row[x >> bits] += weight * finest[line * fine.cells[x_axis] + x];
        }
    }
    Poisson poisson(copy);
    visit_modes_of(means, copy, poisson, visit);
}

}  // namespace chhs
