// What to simulate. Each struct is one table of the case file, and docs/case-file.md describes its keys.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace chhs {

enum class Boundary { wall, periodic };

/// One entry per axis in each list: x, y and, in 3D, z. The last axis points up.
struct Grid {
    std::vector<std::int64_t> cells;
    std::vector<double> size;
    std::vector<Boundary> boundary;

    bool operator==(const Grid&) const = default;
};

enum class MobilityLaw { constant, degenerate };

/// A quantity that may differ from cell to cell.
struct Varying {
    double value = 0;
    std::string formula{};  ///< if not empty, used instead of `value`

    bool operator==(const Varying&) const = default;
};

struct Model {
    double epsilon = 0;
    double peclet = 1;
    double gamma = 0;
    std::array<double, 2> viscosity{1.0 / 12, 1.0 / 12};  ///< at phi = +1 and at phi = -1
    MobilityLaw mobility_law = MobilityLaw::constant;
    double mobility = 1;  ///< the value under the constant law
    double buoyancy = 0;
    double mobility_floor = 0;  ///< the degenerate law's value in a pure fluid; 0 stands for epsilon
    Varying permeability{1};
    std::filesystem::path permeability_file{};  ///< if not empty, used instead of `permeability`
    double contact_angle = 90;                  ///< in degrees, inside phi = +1
    std::string permeability_array{};           ///< if not empty, the array of that file to read
    bool permeability_resample = false;         ///< whether a file of another shape is mapped onto the grid

    bool operator==(const Model&) const = default;
};

enum class InitialPressure { zero, balanced };

struct Initial {
    std::string phi = "0";       ///< a number or a formula
    std::filesystem::path file;  ///< if not empty, used instead of `phi`
    double noise = 0;
    std::uint64_t seed = 1;
    InitialPressure pressure = InitialPressure::zero;  ///< order 2 always starts balanced
    std::vector<double> range{};                       ///< if not empty, the file's values for phi = -1 and +1
    bool resample = false;                             ///< whether a file of another shape is mapped onto the grid
    std::string array{};                               ///< if not empty, the array of the file to read

    bool operator==(const Initial&) const = default;
};

struct Time {
    double end = 0;
    double step = 0;
    int order = 1;
    double tolerance = 0;  ///< above 0, steps adapt to this error estimate and are of order 2

    bool operator==(const Time&) const = default;
};

enum class Precision { mixed, full };  ///< `full` is "double" in a case file

enum class PressureMethod { automatic, lagged, exact };  ///< `automatic` is "auto" in a case file

struct SolverOptions {
    double tolerance = 1e-6;
    Precision precision = Precision::mixed;
    PressureMethod pressure = PressureMethod::automatic;

    bool operator==(const SolverOptions&) const = default;
};

enum class Field { phi, mu, pressure, velocity, physical_pressure };

/// At most one of `every`, `times` and `per_decade` is set; with none, only the first and last state are written.
struct Output {
    double every = 0;
    std::vector<double> times;
    int per_decade = 0;
    double checkpoint_minutes = 10;
    std::vector<Field> fields{Field::phi, Field::mu, Field::pressure, Field::velocity};  ///< empty: no frame files
    bool float32 = false;
    int compression = 0;               ///< deflate level, 0 to 9
    std::vector<double> fit_window{};  ///< if not empty, the first and last time of the growth exponent's fit

    bool operator==(const Output&) const = default;
};

/// Volumes are per unit of volume and time.
struct Flow {
    double inflow = 0;  ///< the speed through the bottom wall
    Varying injection{};
    double injected_phi = -1;
    Varying growth{};  ///< the rate at which phi = +1 gains volume
    Varying drain{};   ///< the weights by which the gained volume leaves; a value of 0 stands for the top wall

    bool operator==(const Flow&) const = default;
};

/// Adaptive mesh refinement. `Grid::cells` are then the finest cells.
struct Amr {
    int levels = 0;      ///< away from the interfaces, cells may be up to 2^levels times as wide; 0 for a uniform grid
    Varying region{};    ///< cells stay finest wherever this is above 0
    bool follow = true;  ///< whether the fine cells follow the interfaces

    bool operator==(const Amr&) const = default;
};

struct Case {
    Grid grid;
    Model model;
    Initial initial;
    Time time;
    SolverOptions solver;
    Output output;
    Flow flow{};
    Amr amr{};

    bool operator==(const Case&) const = default;
};

/// Reads a case file and applies overrides such as "model.gamma=0.06". Throws InputError, also for a study.
Case load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// The same without a file: `settings`, written like overrides, are its lines.
Case make_case(const std::vector<std::string>& settings, const std::vector<std::string>& overrides = {});

/// A case file with every default written out, which reads back as exactly `setup`.
std::string to_toml(const Case& setup);

}  // namespace chhs
