#include "run/run.hpp"

#include <fmt/format.h>

#include <optional>

#include "case/cell_sources.hpp"
#include "case/start_field.hpp"
#include "model/model.hpp"
#include "output/field_stream.hpp"
#include "output/layout.hpp"
#include "run/folder.hpp"
#include "run/needs.hpp"
#include "run/ranks.hpp"
#include "run/resumption.hpp"
#include "run/stored_case.hpp"
#include "run/time_loop.hpp"
#include "solver/mesh/slabs.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

std::unique_ptr<Solver> make_solver(const Case& setup, const Execution& wanted, Communicator& ranks) {
    const Execution execution = place(wanted, ranks);
    on_every_rank(ranks, [&] {
        if (is_refined(setup)) require_one_rank(ranks.size());
        divide_layers(setup.grid, ranks.size());  // refuses too many ranks
        require_memory(setup, execution, ranks.size(), ranks.local_size());
        if (ranks.size() > 1) check_cell_sources(setup);  // for the reason below
    });
    return std::make_unique<Solver>(setup, execution, ranks, cell_sources(setup));
}

/// A source that threw inside a collective call would deadlock the other ranks, so it is read once beforehand.
LayerSource tried(const std::function<LayerSource()>& open, const Grid& grid, Layers slab, Communicator& ranks) {
    if (ranks.size() > 1) on_every_rank(ranks, [&] { read_through(open(), grid, slab); });
    return open();
}

void start(Solver& solver, const Case& setup, Communicator& ranks) {
    solver.start(tried([&] { return start_field(setup); }, setup.grid, solver.slab(), ranks));
}

void restore(Solver& solver, const Resumption& resumption, const Checkpoint& checkpoint, Communicator& ranks) {
    try {
        solver.restore(checkpoint.header().numbers, [&](const std::string& name) {
            return tried([&] { return checkpoint.field(name); }, resumption.setup().grid, solver.slab(), ranks);
        });
    } catch (const InputError& error) {
        resumption.refuse_checkpoint(error.what());
    }
}

}  // namespace

int run_case(const Case& setup, const RunOptions& options, Communicator& ranks) {
    std::vector<fs::path> inputs = files_of(setup);
    inputs.push_back(options.case_file);
    on_first_rank(ranks, [&] {
        check_claim(options.folder, options.force, inputs);
        check_stored_case(options.folder, setup, options.case_file);
    });
    const auto solver = make_solver(setup, options.execution, ranks);
    start(*solver, setup, ranks);

    // All input has proved good, and only now is the folder touched.
    std::unique_ptr<FolderLock> lock;
    on_first_rank(ranks, [&] {
        lock = claim_folder(options.folder, options.force, inputs);
        store_case(options.folder, setup);
    });
    return run_time_loop(setup, options, *solver, {}, ranks);
}

int resume_case(const std::vector<std::string>& overrides, const RunOptions& options, Communicator& ranks) {
    const fs::path& folder = options.folder;
    std::unique_ptr<FolderLock> lock;
    on_first_rank(ranks, [&] {
        if (!written_by_chhs(folder) || !fs::exists(folder / layout::case_file)) {
            throw InputError(fmt::format("{} holds no run to resume; start one with `chhs run`", folder.string()));
        }
        lock = std::make_unique<FolderLock>(folder);
    });

    std::optional<Resumption> resumption;
    Past past;
    std::unique_ptr<Checkpoint> checkpoint;
    on_every_rank(ranks, [&] {
        resumption.emplace(folder, overrides);
        past.record = read_record(folder);
        checkpoint = resumption->checkpoint(past.record.status);
        if (!checkpoint) return;
        past.frames = checkpoint->header().frames;
        past.fingerprints = checkpoint->header().fingerprints;
        if (ranks.rank() == 0) past.tables = tables_up_to(folder, checkpoint->header());
    });
    const Case& setup = resumption->setup();
    const auto solver = make_solver(setup, options.execution, ranks);
    if (checkpoint) {
        restore(*solver, *resumption, *checkpoint, ranks);
        checkpoint.reset();  // an open file would keep its room on the disk after it is replaced
    } else {
        start(*solver, setup, ranks);
    }

    on_first_rank(ranks, [&] {
        store_case(folder, setup);
        discard_frames_from(folder, past.frames);
    });
    return run_time_loop(setup, options, *solver, past, ranks);
}

}  // namespace chhs
