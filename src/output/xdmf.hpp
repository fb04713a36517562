// frames.xdmf: the frames of a run as one time series for ParaView and VisIt.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "chhs/case.hpp"
#include "output/atomic_file.hpp"

namespace chhs {

/// ParaView takes only three components for a vector, so the velocity of a 2D frame has a zero third one.
inline int stored_components(Field field) { return field == Field::velocity ? 3 : 1; }

struct FrameEntry {
    std::int64_t index = 0;
    double time = 0;
    std::vector<Field> fields;
    int bytes_per_value = 8;
    bool has_levels = false;
};

class XdmfIndex {
public:
    /// Lists those of the first `frames` frames that are still in the folder. Writes nothing yet.
    XdmfIndex(std::filesystem::path folder, Grid grid, std::int64_t frames);

    /// Lists a frame that is in the folder.
    void add(FrameEntry frame);

    /// Whether the list has grown by a tenth since it was published. Rewriting the file only then keeps the total work
    /// linear in the number of frames.
    [[nodiscard]] bool lags() const { return 10 * (frames_.size() - published_) >= published_; }

    /// Brings the file up to date, and leaves its sync for `later`.
    void publish(UnsyncedFiles& later);

private:
    [[nodiscard]] std::string text() const;

    std::filesystem::path folder_;
    Grid grid_;
    std::vector<FrameEntry> frames_;
    std::size_t published_ = 0;
};

}  // namespace chhs
