// Writes a solver's states into an output folder while the solver goes on.
#pragma once

#include <filesystem>
#include <memory>

#include "output/field_stream.hpp"
#include "output/picture.hpp"
#include "output/tables.hpp"
#include "solver/solver.hpp"

namespace chhs {

/// Every rank has one, and rank 0 writes. Files appear in the order of the calls. They are synced before each
/// checkpoint, so a checkpoint is never ahead of the rows and frames. Writing is asynchronous, so a call may throw the
/// error of an earlier one.
class Recorder {
public:
    /// Continues after `frames` frames and the `kept` rows. Collective.
    Recorder(std::filesystem::path folder, const Case& setup, Solver& solver, Communicator& ranks, std::int64_t frames,
             const TableExtents& kept);
    ~Recorder();

    /// Adds the present step to series.csv.
    void add_step();

    /// Writes the fields, the picture and the statistics of the present state. Collective.
    void add_frame();

    /// The `fingerprints` are those of rank 0. Collective.
    void save_checkpoint(const Fingerprints& fingerprints);

    /// Makes frames.xdmf list every frame so far.
    void publish();

    /// Waits until all is written.
    void drain() { stream_.drain(); }

private:
    struct Files;

    void send_fields();
    void send_picture(const LayerSource& source, Picture blank, Shades shades, const std::filesystem::path& name);
    void send_upright_pictures();
    void send_mesh_picture();

    std::filesystem::path folder_;
    const Case& setup_;
    Solver& solver_;
    Communicator& ranks_;
    std::int64_t frames_;
    std::unique_ptr<Files> files_;  ///< on rank 0 only
    FieldStream stream_;            ///< last, because its tasks use the members above
};

}  // namespace chhs
