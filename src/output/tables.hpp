// series.csv, lengths.csv and structure.csv. Every number reads back as the double that was written.
#pragma once

#include <filesystem>

#include "analysis/statistics.hpp"
#include "output/checkpoint.hpp"
#include "output/csv_log.hpp"

namespace chhs {

/// How much of each table a run keeps: nothing if it starts, and all up to its checkpoint if it resumes.
struct TableExtents {
    CsvExtent series, lengths, structure;
};

/// Changes nothing. Throws InputError if a table has lost rows that the checkpoint counts on.
TableExtents tables_up_to(const std::filesystem::path& folder, const CheckpointHeader& checkpoint);

/// One thread may add steps while another adds frames and syncs.
class Tables {
public:
    Tables(const std::filesystem::path& folder, const TableExtents& kept);

    void add_step(const Diagnostics& step);
    void add_frame(double time, const FrameStatistics& frame);
    void sync();

private:
    CsvLog series_, lengths_, structure_;
};

}  // namespace chhs
