// Steps a solver to the end of its case, and keeps its output folder current.
#pragma once

#include "output/run_record.hpp"
#include "output/tables.hpp"
#include "run/run.hpp"
#include "solver/solver.hpp"

namespace chhs {

/// What the folder already holds: nothing for a run that starts.
struct Past {
    std::int64_t frames = 0;
    TableExtents tables;
    RunRecord record;
    Fingerprints fingerprints;
};

/// The solver has been started or restored, and rank 0 holds the lock of the folder. Returns as run_case() does.
/// However it ends, run.json and report.html say so if they can still be written. Collective.
int run_time_loop(const Case& setup, const RunOptions& options, Solver& solver, const Past& past, Communicator& ranks);

}  // namespace chhs
