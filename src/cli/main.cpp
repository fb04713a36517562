// The one place where an error becomes a message and an exit status.
#include <chrono>
#include <cmath>
#include <new>
#include <thread>

#include "cli/commands.hpp"
#include "hdf5/hdf5.hpp"
#include "run/console.hpp"

namespace {

enum ExitStatus { machine_fault = 1, bad_input = 2, numerics_failed = 3 };

/// A rank cannot know whether the others have the same error or are blocked waiting for it. So the first rank to print
/// aborts the job, and each rank waits to let the lower ones go first. The message appears once, and nothing deadlocks.
int fail(ExitStatus status, const char* message, chhs::Communicator* ranks) {
    if (ranks != nullptr && ranks->rank() > 0) {
        std::this_thread::sleep_for(std::chrono::duration<double>(5 + 3 * std::log2(ranks->rank())));
    }
    chhs::show_error(message);
    if (ranks != nullptr && ranks->size() > 1) ranks->abort(status);
    return status;
}

}  // namespace

int main(int argc, char** argv) {
    H5dont_atexit();  // HDF5 1.10 crashes at exit over a file that a full disk kept it from closing
    std::unique_ptr<chhs::Communicator> ranks;
    try {
        return chhs::cli::execute(argc, argv, [&]() -> chhs::Communicator& { return *(ranks = chhs::join_job()); });
    } catch (const chhs::InputError& error) {
        return fail(bad_input, error.what(), ranks.get());
    } catch (const chhs::NumericalError& error) {
        return fail(numerics_failed, error.what(), ranks.get());
    } catch (const std::bad_alloc&) {
        return fail(machine_fault, "out of memory; `chhs check` tells how much a case needs", ranks.get());
    } catch (const std::exception& error) {
        return fail(machine_fault, error.what(), ranks.get());
    }
}
