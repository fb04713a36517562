// A multigrid level as a list of cells and a list of faces. It shares no code with the kernels.
#pragma once

#include <array>
#include <map>

#include "support/naive_grid.hpp"

namespace chhs::test {

struct NaiveLevel {
    struct Cell {
        std::array<int, 3> at;  ///< x, y, z
        double volume, r1, r2, b, a;
        double f = 0, m = 0;
    };
    struct Link {
        int below, above, axis;
        double conductance, stiffness;
    };

    /// The cells' equations for a further correction.
    [[nodiscard]] std::vector<Cell> expanded() const {
        std::vector<Cell> result = cells;
        for (Cell& c : result) {
            c.r1 -= c.volume * c.f;
            c.r2 -= c.volume * c.m - (c.a * c.f + c.b * c.f * c.f + c.volume * c.f * c.f * c.f);
            c.a += 2 * c.b * c.f + 3 * c.volume * c.f * c.f;
            c.b += 3 * c.volume * c.f;
        }
        for (const Link& face : faces) {
            for (const auto& [me, other] : {std::pair(face.below, face.above), std::pair(face.above, face.below)}) {
                result[me].r1 += face.conductance * (cells[other].m - cells[me].m);
                result[me].r2 -= face.stiffness * (cells[other].f - cells[me].f);
            }
        }
        return result;
    }

    void sweep(double stretch, bool black_first) {
        for (const int colour : black_first ? std::array{1, 0} : std::array{0, 1}) {
            std::vector<Cell> local = expanded();
            Values conductance(cells.size());
            for (const Link& face : faces) {
                for (const int cell : {face.below, face.above}) {
                    conductance[cell] += face.conductance;
                    local[cell].a += face.stiffness;
                }
            }
            for (std::size_t i = 0; i < cells.size(); ++i) {
                const Cell& c = local[i];
                if ((c.at[0] + c.at[1] + c.at[2]) % 2 != colour) continue;
                const double df =
                    (c.r1 - conductance[i] * c.r2 / c.volume) / (c.volume + conductance[i] * c.a / c.volume);
                cells[i].f += stretch * df;
                cells[i].m += stretch * (c.r2 + c.a * df) / c.volume;
            }
        }
    }

    /// Also fills `parents`.
    NaiveLevel coarsened(std::array<bool, 3> halved) {
        NaiveLevel coarse;
        std::map<std::array<int, 3>, int> numbers;
        parents.clear();
        for (Cell cell : expanded()) {
            for (int axis = 0; axis < 3; ++axis) cell.at[axis] /= halved[axis] ? 2 : 1;
            const auto [entry, is_new] = numbers.emplace(cell.at, numbers.size());
            if (is_new) coarse.cells.push_back({cell.at, 0, 0, 0, 0, 0});
            parents.push_back(entry->second);
            for (const auto sum : {&Cell::volume, &Cell::r1, &Cell::r2, &Cell::b, &Cell::a}) {
                coarse.cells[entry->second].*sum += cell.*sum;
            }
        }
        for (const Link& face : faces) {
            const double scale = halved[face.axis] ? 0.5 : 1;
            if (parents[face.below] == parents[face.above]) continue;
            coarse.faces.push_back({parents[face.below], parents[face.above], face.axis, scale * face.conductance,
                                    scale * face.stiffness});
        }
        return coarse;
    }

    std::vector<Cell> cells;
    std::vector<Link> faces;
    std::vector<int> parents;
};

}  // namespace chhs::test
