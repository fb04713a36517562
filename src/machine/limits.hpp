// What Linux lets this process use, which a container, a batch scheduler or `ulimit` may set below what the machine
// has.
#pragma once

#include <cmath>
#include <filesystem>
#include <optional>
#include <string>

namespace chhs {

/// What follows `key` and its separators on the first line of a system file that starts with it.
std::optional<std::string> system_value(const std::filesystem::path& file, const std::string& key = "");

/// The tightest limits of a control group and of those above it. All its processes share them.
struct GroupLimits {
    double total_bytes = HUGE_VAL;
    double free_bytes = HUGE_VAL;  ///< with the caches that the kernel would drop to make room
    double cores = HUGE_VAL;       ///< the quota of processor time, which need not be whole
};

/// Those of this process, in cgroup v1 or v2. `root` is the folder that holds proc/ and sys/.
GroupLimits control_group_limits(const std::filesystem::path& root = "/");

/// The bytes that `ulimit -v` and `ulimit -d` still let this process map, whether or not it touches them.
double free_address_space();

/// The address space that each new thread takes for its stack.
double thread_stack_bytes();

}  // namespace chhs
