// A field in the checkpoint of a refined grid. The box is cut into square blocks, and `block_levels` lists their
// levels. A field lists the cells of one block after the other. Blocks and cells both have x varying fastest.
#pragma once

#include "fields/hdf5_dataset.hpp"

namespace chhs {

bool is_refined_checkpoint(hid_t file);

/// On the finest cells, with the value of a wide cell repeated, as in a frame.
StoredField open_refined_field(hid_t file, const std::string& name);

}  // namespace chhs
