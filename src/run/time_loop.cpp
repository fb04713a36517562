#include "run/time_loop.hpp"

#include <fmt/format.h>

#include "kernels/backend.hpp"
#include "output/layout.hpp"
#include "output/recorder.hpp"
#include "output/schedule.hpp"
#include "run/journal.hpp"
#include "run/ranks.hpp"
#include "run/stop_signal.hpp"
#include "run/stopwatch.hpp"

namespace chhs {
namespace {

/// How often run.json and a long frames.xdmf are brought up to date.
constexpr double refresh_seconds = 10;

/// What happens after a step. Each rank has its own signals and clock, and all must act at the same step.
struct Decision {
    int signal = 0;
    bool checkpoint = false;

    static Decision agree(Decision mine, Communicator& ranks) {
        Decision agreed;
        for (const Decision& other : ranks.collect(mine)) {
            if (agreed.signal == 0) agreed.signal = other.signal;
            agreed.checkpoint |= other.checkpoint;
        }
        return agreed;
    }
};

/// A run that has a checkpoint does not read its start again.
Fingerprints fingerprints_of(const Case& setup, const Past& past, Communicator& ranks) {
    Fingerprints found = past.fingerprints;
    on_first_rank(ranks, [&] {
        if (past.frames == 0) found.start = start_fingerprint(setup);
        if (!found.permeability) found.permeability = permeability_fingerprint(setup);
    });
    return found;
}

class TimeLoop {
public:
    TimeLoop(const Case& setup, const Fingerprints& fingerprints, Solver& solver, Recorder& recorder, Journal& journal,
             Communicator& ranks)
        : setup_(setup),
          fingerprints_(fingerprints),
          schedule_(setup),
          solver_(solver),
          recorder_(recorder),
          journal_(journal),
          ranks_(ranks) {}

    void record_step(bool with_frame) {
        const Stopwatch output;
        recorder_.add_step();
        if (with_frame) recorder_.add_frame();
        journal_.add_output_time(output.seconds());
    }

    int run() {
        int signal = 0;
        try {
            signal = step_until_stopped();
        } catch (const NumericalError&) {
            save_and_wait();  // the solver has kept the last good state
            throw;
        } catch (const OutOfMemory&) {
            save_and_wait();
            throw;
        }
        save_and_wait();
        return signal;
    }

private:
    int step_until_stopped() {
        while (solver_.diagnostics().time < setup_.time.end) {
            const Decision next = Decision::agree({stop_signal(), checkpoint_due()}, ranks_);
            if (next.signal != 0) return next.signal;
            if (next.checkpoint) save_checkpoint();
            if (since_refresh_.seconds() > refresh_seconds) refresh();

            const double before = solver_.diagnostics().time;
            const double after = solver_.advance(schedule_.step_limit(before)).time;
            record_step(schedule_.frame_due(before, after));
            journal_.step_done();
        }
        return 0;
    }

    [[nodiscard]] bool checkpoint_due() const {
        const double minutes = setup_.output.checkpoint_minutes;
        return minutes > 0 && since_checkpoint_.seconds() >= 60 * minutes;
    }

    void save_checkpoint() {
        const Stopwatch output;
        recorder_.save_checkpoint(fingerprints_);
        journal_.add_output_time(output.seconds());
        since_checkpoint_.restart();
    }

    void save_and_wait() {
        save_checkpoint();
        const Stopwatch output;
        on_every_rank(ranks_, [&] { recorder_.drain(); });
        journal_.add_output_time(output.seconds());
    }

    void refresh() {
        recorder_.publish();
        journal_.refresh();
        since_refresh_.restart();
    }

    const Case& setup_;
    const Fingerprints& fingerprints_;
    Schedule schedule_;
    Solver& solver_;
    Recorder& recorder_;
    Journal& journal_;
    Communicator& ranks_;
    Stopwatch since_checkpoint_, since_refresh_;
};

}  // namespace

int run_time_loop(const Case& setup, const RunOptions& options, Solver& solver, const Past& past, Communicator& ranks) {
    const Fingerprints fingerprints = fingerprints_of(setup, past, ranks);
    Journal journal(setup, options, solver, past.record, ranks);
    int signal = 0;
    const auto failure_with_checkpoint = [&](const std::exception& error) {
        auto message = fmt::format("{}; the last good state, at step {}, is in {}", error.what(),
                                   solver.diagnostics().step, (options.folder / layout::checkpoint).string());
        on_every_rank(ranks, [&] { journal.failed(message); });
        return message;
    };
    try {
        Recorder recorder(options.folder, setup, solver, ranks, past.frames, past.tables);
        TimeLoop loop(setup, fingerprints, solver, recorder, journal, ranks);
        if (past.frames == 0) loop.record_step(true);
        signal = loop.run();
    } catch (const NumericalError& error) {
        throw NumericalError(failure_with_checkpoint(error));
    } catch (const OutOfMemory& error) {
        throw OutOfMemory(failure_with_checkpoint(error));
    } catch (const std::exception& error) {
        journal.failed(error.what());
        throw;
    }
    on_every_rank(ranks, [&] { journal.ended(signal); });
    return signal;
}

}  // namespace chhs
