// FAIL_CLOSE=NAME fails the close of a file so named that was open for writing, as NFS does over a quota.
// KILL_BEFORE_NAMING=NAME kills the process just before a file would get that name.
// TRACE=FILE lists there each file that is synced or gets its name.
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <string>

#include "faults/interpose.hpp"

namespace {

namespace fs = std::filesystem;
using chhs::test::setting;

fs::path path_of(int descriptor) {
    std::error_code ignored;
    return fs::read_symlink("/proc/self/fd/" + std::to_string(descriptor), ignored);
}

void trace(const std::string& action, const fs::path& file) {
    if (setting("TRACE").empty()) return;
    std::ofstream(fs::path(setting("TRACE")), std::ios::app) << action + " " + fs::relative(file).string() + "\n";
}

}  // namespace

extern "C" int close(int descriptor) {
    const bool fails = !setting("FAIL_CLOSE").empty() && path_of(descriptor).filename() == setting("FAIL_CLOSE") &&
                       (::fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
    const int result = CHHS_REAL(close)(descriptor);
    if (!fails) return result;
    errno = EDQUOT;
    return -1;
}

extern "C" int fsync(int descriptor) {
    trace("sync", path_of(descriptor));
    return CHHS_REAL(fsync)(descriptor);
}

extern "C" int rename(const char* from, const char* to) noexcept {
    if (fs::path(to).filename() == setting("KILL_BEFORE_NAMING")) std::raise(SIGKILL);
    trace("name", to);
    return CHHS_REAL(rename)(from, to);
}
