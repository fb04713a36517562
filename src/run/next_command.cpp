#include "run/next_command.hpp"

#include <fmt/format.h>

#include <optional>

#include "case/cell_sources.hpp"
#include "chhs/errors.hpp"
#include "fields/field_file.hpp"
#include "output/layout.hpp"
#include "output/state_file.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

std::string shell_word(const std::string& text) {
    if (text.find_first_of(" \t\n\"'`$&|;<>()[]{}*?!#~\\") == std::string::npos) return text;
    std::string word = "'";
    for (const char letter : text) word += letter == '\'' ? std::string(R"('\'')") : std::string(1, letter);
    return word + "'";
}

fs::path unused_name_beside(const fs::path& folder) {
    for (int number = 2;; ++number) {
        const fs::path name = fmt::format("{}-{}", fs::canonical(folder).string(), number);
        if (!fs::exists(name)) return fs::proximate(name);
    }
}

struct Restart {
    double time;                         ///< of the state in its own run
    std::vector<std::string> overrides;  ///< that start a case from it as it is
};

std::optional<Restart> restart_from(const fs::path& state, const Case& setup) {
    Shape shape;
    double time = 0;
    try {
        shape = open_field_file(state, setup.grid).shape;
        time = StateFileReader(state).number("time");
    } catch (const InputError&) {
        return std::nullopt;
    } catch (const hdf5::Error&) {
        return std::nullopt;
    }
    if (shape.size() != setup.grid.cells.size()) return std::nullopt;
    std::vector<std::string> overrides{"initial.file=" + state.string()};
    if (setup.initial.noise > 0) overrides.emplace_back("initial.noise=0");
    if (!setup.initial.range.empty()) overrides.emplace_back("initial.range=[-1,1]");
    if (!setup.initial.array.empty()) overrides.emplace_back("initial.array=phi");
    if (shape != shape_of(setup.grid)) overrides.emplace_back("initial.resample=true");
    return Restart{time, overrides};
}

bool permeability_fits(const Case& setup) {
    try {
        return static_cast<bool>(cell_sources(setup).permeability);
    } catch (const InputError&) {
        return false;
    }
}

/// As when the new run has another grid.
bool must_resample_permeability(Case setup) {
    if (setup.model.permeability_file.empty() || permeability_fits(setup)) return false;
    setup.model.permeability_resample = true;
    return permeability_fits(setup);
}

}  // namespace

std::string resume_command(const fs::path& folder) { return "chhs resume " + shell_word(folder.string()); }

std::string new_run_advice(const fs::path& folder, std::vector<std::string> overrides, const Case& setup,
                           const std::vector<fs::path>& states) {
    std::optional<Restart> latest;
    for (const fs::path& state : states) {
        auto restart = restart_from(state, setup);
        if (restart && (!latest || restart->time > latest->time)) latest = std::move(restart);
    }
    std::string advice = "start a new run";
    if (latest) {
        overrides.insert(overrides.end(), latest->overrides.begin(), latest->overrides.end());
        advice += fmt::format(", at t = 0, from the state that this one saved at t = {:g}", latest->time);
    }
    if (must_resample_permeability(setup)) overrides.emplace_back("model.permeability.resample=true");
    std::string command = "chhs run " + shell_word((folder / layout::case_file).string());
    for (const std::string& text : overrides) command += " --set " + shell_word(text);
    return fmt::format("{}: {} --out {}", advice, command, shell_word(unused_name_beside(folder).string()));
}

}  // namespace chhs
