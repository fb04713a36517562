// Releases up to 1.3 used the raw values of a field file, and ignored its metadata on axes, packing and arrays. A run
// that they made from such a file must not be continued with the field as it is read now, or averaged with newer runs.
#pragma once

#include "output/checkpoint.hpp"

namespace chhs {

/// The header of the checkpoint in an output folder, if it has a readable one.
std::optional<CheckpointHeader> saved_header(const std::filesystem::path& folder);

/// Whether the run that saved this header read its file differently from this release. False for an unreadable file,
/// whose error is reported by the code that needs it.
bool misread_start(const CheckpointHeader& saved, const Case& setup);
bool misread_permeability(const CheckpointHeader& saved, const Case& setup);

/// The text that explains this, for an error message.
std::string describe_misreading(const std::filesystem::path& file);

}  // namespace chhs
