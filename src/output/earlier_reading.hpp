// Releases up to 1.3 took the values of a file as they are stored, whatever it said of its axes, packing and arrays.
// What they computed from such a file must not be continued, or pooled, with the field that it gives now.
#pragma once

#include "output/checkpoint.hpp"

namespace chhs {

/// That of the checkpoint in an output folder, if it has one that can be read.
std::optional<CheckpointHeader> saved_header(const std::filesystem::path& folder);

/// Whether the run that saved this header had another field than its file gives now. A file that cannot be used tells
/// nothing: whoever needs it will say what is wrong.
bool misread_start(const CheckpointHeader& saved, const Case& setup);
bool misread_permeability(const CheckpointHeader& saved, const Case& setup);

/// Says so, of this file.
std::string describe_misreading(const std::filesystem::path& file);

}  // namespace chhs
