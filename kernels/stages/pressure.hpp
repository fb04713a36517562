// The stages of conjugate gradients on div u = 0, which is A p = b with A = -div(grad / (12 eta)).
//
// The pressure and the first residual are double. The residual r, the direction d and its image A d are `Real`. The
// image is formed from the very d that is added to the pressure, so the rounding of d does not part r from the
// pressure.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/stages/conductance.hpp"

namespace chhs {

/// Writes the finest level's equation for a correction to the pressure, with r = -div u.
template <class Real>
struct AssemblePressure : Tallied<Slot::assemble, 2> {
    enum Value { conductance, crossing_rate, dissipation, face_values };
    enum Sum { pressure_sum, energy };  ///< the energy is the dissipation, times the scale;

    Fluid fluid;
    FlowFields fields;
    double scale;  ///< of the whole equation, which keeps the conductances near 1 in any units
    Level<Real> level;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const FaceFlow flow(fluid, face, fields);
        const double per_length = fluid.inverse_spacing[face.axis], factor = scale * per_length * flow.darcy;
        return {factor * per_length, factor * flow.force, scale * flow.darcy * flow.force * flow.force};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        const Index line = level.mesh.line(site.layer, site.row);
        level.terms.row(line, 0, site.half)[site.pair] = Real(-faces.net(crossing_rate));
        for (int axis = 0; axis < Dims; ++axis) {
            level.conductance.row(line, axis, site.half)[site.pair] = Real(faces.lower[axis][conductance]);
        }
        return {{fields.pressure[site.cell], faces.own(dissipation)}};
    }

    CHHS_INLINE void after_row(int layer, int row) const { close_row(level, layer, row); }
};

/// d = z + weight * d, with z from a cycle. At a weight of 0, d may hold anything.
template <class Real>
struct TurnDirection : Tallied<> {
    Level<Real> level;
    SplitArray<Real> preconditioned;
    Real weight;
    Real* direction;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const Real z = preconditioned.row(level.mesh.line(site.layer, site.row), 0, site.half)[site.pair];
        const Real old = direction[site.cell];
        direction[site.cell] = z + weight * (weight == 0 ? 0 : old);
        return {};
    }
};

/// Writes A d.
template <class Real>
struct MapDirection : Tallied<Slot::pressure, 4> {
    enum Value { jump, face_values };
    enum Sum { direction_sum, times_image, times_residual, residual_sum };

    Level<Real> level;
    const Real* direction;
    SplitArray<Real> image;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        return {face.jump(direction)};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        const RowConductance<Real, Dims> conductance(level, level.conductance_around(site.layer), site.row, site.half);
        double inflow = 0, energy = 0;
        for_each_index<Dims>([&](int axis) {
            const double below = conductance(axis, 0, site.pair) * faces.lower[axis][jump];
            inflow += below - conductance(axis, 1, site.pair) * faces.upper[axis][jump];
            energy += below * faces.lower[axis][jump];
        });
        const Index line = level.mesh.line(site.layer, site.row);
        image.row(line, 0, site.half)[site.pair] = Real(inflow);
        const double d = direction[site.cell], r = level.terms.row(line, 0, site.half)[site.pair];
        return {{d, energy, d * r, r}};
    }
};

/// Moves the pressure by length * d, and the residual with it. Both lose their means.
template <class Real>
struct Descend : Tallied<> {
    Level<Real> level;
    const Real* direction;
    SplitArray<Real> image;
    double length;
    double mean_pressure;
    Real mean_residual;
    double* pressure;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const Index line = level.mesh.line(site.layer, site.row);
        pressure[site.cell] += length * direction[site.cell] - mean_pressure;
        level.terms.row(line, 0, site.half)[site.pair] -=
            Real(length) * image.row(line, 0, site.half)[site.pair] + mean_residual;
        return {};
    }
};

}  // namespace chhs
