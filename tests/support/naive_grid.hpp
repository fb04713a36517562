// A grid as a plain list of faces. It shares no code with the kernels.
#pragma once

#include <numeric>
#include <vector>

#include "chhs/case.hpp"

namespace chhs::test {

using Values = std::vector<double>;

inline double mean(const Values& values) { return std::reduce(values.begin(), values.end()) / double(values.size()); }

struct NaiveGrid {
    struct Link {
        int below, above, axis;
        double length;
    };

    explicit NaiveGrid(const Grid& grid) : dims(static_cast<int>(grid.cells.size())) {
        for (int axis = 0; axis < dims; ++axis) {
            cells *= static_cast<int>(grid.cells[axis]);
            cell_volume *= grid.size[axis] / static_cast<double>(grid.cells[axis]);
        }
        for (int axis = 0, stride = 1; axis < dims; stride *= static_cast<int>(grid.cells[axis++])) {
            const int n = static_cast<int>(grid.cells[axis]);
            for (int cell = 0; cell < cells; ++cell) {
                const bool last = cell / stride % n == n - 1;
                if (last && grid.boundary[axis] == Boundary::wall) continue;
                faces.push_back({cell, last ? cell - (n - 1) * stride : cell + stride, axis, grid.size[axis] / n});
            }
        }
    }

    [[nodiscard]] Values gradient(const Values& field) const {
        Values result;
        result.reserve(faces.size());
        for (const Link& face : faces) result.push_back((field[face.above] - field[face.below]) / face.length);
        return result;
    }

    [[nodiscard]] Values divergence(const Values& flux) const {
        Values result(cells);
        for (std::size_t i = 0; i < faces.size(); ++i) {
            result[faces[i].below] += flux[i] / faces[i].length;
            result[faces[i].above] -= flux[i] / faces[i].length;
        }
        return result;
    }

    [[nodiscard]] Values laplacian(const Values& field) const { return divergence(gradient(field)); }

    [[nodiscard]] double integral_of_square(const Values& values) const {
        double sum = 0;
        for (const double value : values) sum += value * value * cell_volume;
        return sum;
    }

    int dims, cells = 1;
    double cell_volume = 1;
    std::vector<Link> faces;
};

}  // namespace chhs::test
