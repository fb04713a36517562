// The columns of series.csv. One table says how each is computed and how it is plotted. The solver, the file, the
// report and the Python module all follow that table.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <variant>

#include "chhs/simulation.hpp"

namespace chhs {

struct RowInputs;

/// The part of a run's report that holds a plot.
enum class Section { none, evolution, mesh, drive, coarsening, numerics };

/// How a column is plotted over the time.
struct ColumnPlot {
    Section section = Section::none;
    int rank = 0;               ///< the order in the section; equal ranks keep the order of the table
    std::string_view title{};   ///< columns of one title share a plot, whose axis is that of the first
    std::string_view axis{};    ///< its label
    std::string_view legend{};  ///< in a shared plot
    bool logarithmic = false;
    bool omitted_if_zero = false;  ///< if it is zero in every row, as a velocity is without flow
    bool minus_first = false;      ///< whether the first row's value is subtracted
};

enum class Describes {
    state,  ///< It has a value in every row.
    step,   ///< It is 0 in the first row, which no step led to.
};

struct Column {
    std::string_view name;
    std::variant<double Diagnostics::*, int Diagnostics::*, std::int64_t Diagnostics::*> member;
    Describes describes;
    double (*value)(const RowInputs& inputs);
    ColumnPlot plot{};
};

/// In the order of the file, which is also that of the members of Diagnostics.
std::span<const Column> column_table();

/// Computes the columns that describe a state, or those that describe a step.
void fill_columns(Describes which, const RowInputs& inputs, Diagnostics& row);

}  // namespace chhs
