#include "output/recorder.hpp"

#include <utility>

#include "case/case_file.hpp"
#include "model/mixture.hpp"
#include "model/model.hpp"
#include "output/layout.hpp"
#include "output/state_file.hpp"
#include "output/xdmf.hpp"

namespace chhs {
namespace {

/// Spreads the (x, y) pairs at the front of `values` into (x, y, 0) triples.
void add_zero_component(std::span<double> values) {
    for (std::size_t cell = values.size() / 3; cell-- > 0;) {
        const double x = values[2 * cell], y = values[2 * cell + 1];
        values[3 * cell] = x;
        values[3 * cell + 1] = y;
        values[3 * cell + 2] = 0;
    }
}

/// A field as a frame stores it.
LayerSource stored(Solver& solver, const Grid& grid, Field field) {
    const bool padded = stored_components(field) > dimensions(grid);
    return [&solver, field, padded](Layers layers, std::span<double> values) {
        solver.read(field, layers, padded ? values.first(values.size() / 3 * 2) : values);
        if (padded) add_zero_component(values);
    };
}

/// phi as a picture takes it.
LayerSource normalised_phi(Solver& solver, const Model& model) {
    return [&solver, mixture = Mixture(model)](Layers layers, std::span<double> values) {
        solver.read(Field::phi, layers, values);
        mixture.normalise(values);
    };
}

}  // namespace

struct Recorder::Files {
    Files(const std::filesystem::path& folder, const Grid& grid, std::int64_t frames, const TableExtents& kept)
        : tables(folder, kept), index(folder, grid, frames) {}

    Tables tables;
    XdmfIndex index;
    std::unique_ptr<StateFileWriter> open;  ///< the frame or checkpoint being written
    UnsyncedFiles unsynced;                 ///< since the last checkpoint; a resume would write them again
};

Recorder::Recorder(std::filesystem::path folder, const Case& setup, Solver& solver, Communicator& ranks,
                   std::int64_t frames, const TableExtents& kept)
    : folder_(std::move(folder)),
      setup_(setup),
      solver_(solver),
      ranks_(ranks),
      frames_(frames),
      stream_(setup.grid, solver.slab(), ranks, is_refined(setup)) {
    if (ranks.rank() != 0) return;
    std::filesystem::create_directory(folder_ / layout::images);
    if (!setup.output.fields.empty()) std::filesystem::create_directory(folder_ / layout::frames);
    files_ = std::make_unique<Files>(folder_, setup.grid, frames, kept);
    publish();
}

Recorder::~Recorder() = default;

void Recorder::add_step() {
    stream_.throw_if_failed();
    if (files_) files_->tables.add_step(solver_.diagnostics());
}

void Recorder::add_frame() {
    if (!setup_.output.fields.empty()) send_fields();
    send_picture(normalised_phi(solver_, setup_.model), Picture(setup_.grid), Shades::phases, layout::image(frames_));
    if (dimensions(setup_.grid) == 3) send_upright_pictures();
    if (is_refined(setup_)) send_mesh_picture();
    stream_.then([this, time = solver_.diagnostics().time, statistics = measure_frame(solver_, setup_, ranks_)] {
        files_->tables.add_frame(time, statistics);
    });
    ++frames_;
}

void Recorder::send_fields() {
    const Output& output = setup_.output;
    const FrameEntry frame{frames_, solver_.diagnostics().time, output.fields, output.float32 ? 4 : 8,
                           is_refined(setup_)};
    const Storage storage{.float32 = output.float32, .compression = output.compression, .coordinates = true};
    stream_.then([this, frame, storage, step = solver_.diagnostics().step] {
        const auto file = folder_ / layout::frame(frame.index);
        files_->open = std::make_unique<StateFileWriter>(file, setup_.grid, storage, frame.time, step);
    });
    for (const Field field : output.fields) {
        stream_.send(
            stored(solver_, setup_.grid, field), all_layers(setup_.grid), stored_components(field),
            [this, field](Layers layers, auto values) { files_->open->write(name_of(field), layers, values); });
    }
    if (frame.has_levels) {
        stream_.send([&](Layers layers, auto values) { solver_.read_levels(layers, values); }, all_layers(setup_.grid),
                     1, [this](Layers layers, auto values) { files_->open->write_levels(layers, values); });
    }
    stream_.then([this, frame] {
        std::exchange(files_->open, nullptr)->commit(files_->unsynced);
        files_->index.add(frame);
        if (files_->index.lags()) files_->index.publish(files_->unsynced);
    });
}

void Recorder::send_picture(const LayerSource& source, Picture blank, Shades shades,
                            const std::filesystem::path& name) {
    const auto picture = std::make_shared<Picture>(std::move(blank));
    stream_.send(source, flat_plane(setup_.grid), 1,
                 [picture](Layers /*layers*/, auto values) { picture->add_rows(values); });
    stream_.then(
        [this, picture, shades, name] { write_whole(folder_ / name, picture->png(shades), files_->unsynced); });
}

void Recorder::send_upright_pictures() {
    const Grid& grid = setup_.grid;
    auto values = upright_planes(normalised_phi(solver_, setup_.model), grid, solver_.slab(), ranks_);
    for (const Plane plane : {Plane::xz, Plane::yz}) {
        stream_.then([this, plane, frame = frames_, rows = std::move(values[plane == Plane::xz ? 0 : 1])] {
            Picture picture(grid_of(plane, setup_.grid));
            picture.add_rows(rows);
            write_whole(folder_ / layout::image(frame, plane), picture.png(), files_->unsynced);
        });
    }
}

// The first row and column of each cell are dark. Scaled down, they are the lines of the mesh.
void Recorder::send_mesh_picture() {
    const Grid& grid = setup_.grid;
    const auto lines = [&](Layers layers, std::span<double> values) {
        solver_.read_levels(layers, values);
        auto value = values.begin();
        for (std::int64_t row = dimensions(grid) == 2 ? layers.first : 0; value != values.end(); ++row) {
            for (std::int64_t x = 0; x < grid.cells[0]; ++x, ++value) {
                const std::int64_t within_cell = (1 << static_cast<int>(*value)) - 1;
                *value = (x & within_cell) == 0 || (row & within_cell) == 0 ? -1 : 1;
            }
        }
    };
    send_picture(lines, Picture(grid, Picture::longest_side / 2), Shades::amount, layout::mesh_image(frames_));
}

void Recorder::save_checkpoint(const Fingerprints& fingerprints) {
    const Diagnostics& now = solver_.diagnostics();
    const CheckpointHeader header{.step = now.step,
                                  .time = now.time,
                                  .frames = frames_,
                                  .finished = now.time >= setup_.time.end,
                                  .identity = identity_of(setup_),
                                  .numbers = solver_.saved_numbers(),
                                  .fingerprints = fingerprints};
    publish();
    stream_.then([this, header] {
        files_->tables.sync();
        files_->unsynced.sync();
        files_->open = begin_checkpoint(folder_ / layout::checkpoint, setup_.grid, header);
    });
    for (const std::string& field : solver_.saved_fields()) {
        if (is_refined(setup_)) {
            stream_.drain();  // so that only one list waits in memory
            stream_.then([this, field, list = std::make_shared<std::vector<double>>(solver_.saved_list(field))] {
                files_->open->write_list(field, std::exchange(*list, {}));
            });
            continue;
        }
        stream_.send([&](Layers layers, auto values) { solver_.read_saved(field, layers, values); },
                     all_layers(setup_.grid), 1,
                     [this, field](Layers layers, auto values) { files_->open->write(field, layers, values); });
    }
    stream_.then([this] { std::exchange(files_->open, nullptr)->commit(); });
}

void Recorder::publish() {
    stream_.then([this] { files_->index.publish(files_->unsynced); });
}

}  // namespace chhs
