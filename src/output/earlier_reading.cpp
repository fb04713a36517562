#include "output/earlier_reading.hpp"

#include <fmt/format.h>

#include "case/permeability_file.hpp"
#include "case/start_file.hpp"
#include "output/layout.hpp"

namespace chhs {
namespace {

template <class File>
bool is_interpreted(const Case& setup) {
    try {
        return File(setup).stored().interpreted;
    } catch (const InputError&) {
        return false;
    }
}

}  // namespace

std::optional<CheckpointHeader> saved_header(const std::filesystem::path& folder) {
    try {
        return Checkpoint(folder / layout::checkpoint).header();
    } catch (const InputError&) {
        return std::nullopt;
    }
}

// A checkpoint without a fingerprint of its file was written by release 1.3 or earlier.
bool misread_start(const CheckpointHeader& saved, const Case& setup) {
    return !setup.initial.file.empty() && !saved.fingerprints.start && is_interpreted<StartFile>(setup);
}

bool misread_permeability(const CheckpointHeader& saved, const Case& setup) {
    return !setup.model.permeability_file.empty() && !saved.fingerprints.permeability &&
           is_interpreted<PermeabilityFile>(setup);
}

std::string describe_misreading(const std::filesystem::path& file) {
    return fmt::format(
        "was made by chhs 1.3 or earlier, which ignored what {} says of its axes, packing or arrays, and so had "
        "another field than it gives now",
        file.filename().string());
}

}  // namespace chhs
