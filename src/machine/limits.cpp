#include "machine/limits.hpp"

#include <pthread.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <vector>

namespace chhs {
namespace {

namespace fs = std::filesystem;

/// Zero for a file or a key that is missing, and for "max".
double number(const fs::path& file, const std::string& key = "") {
    return std::atof(system_value(file, key).value_or("").c_str());
}

std::vector<std::string> split(const std::string& text, char separator) {
    std::vector<std::string> parts;
    std::istringstream stream(text);
    for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
    return parts;
}

/// In v1 each controller has a hierarchy that lists it. The one hierarchy of v2 lists none, and so is called "" here.
bool lists(const std::string& controllers, const std::string& controller) {
    return ("," + controllers + ",").find("," + controller + ",") != std::string::npos;
}

/// Lines read `id:controllers:path`.
std::optional<fs::path> own_group(const fs::path& root, const std::string& controller) {
    std::ifstream lines(root / "proc/self/cgroup");
    for (std::string id, controllers, path;
         std::getline(lines, id, ':') && std::getline(lines, controllers, ':') && std::getline(lines, path);) {
        if (lists(controllers, controller)) return path;
    }
    return std::nullopt;
}

/// The folders of this process's group and of those above it, as far as they are mounted: a container mounts only its
/// own. Lines read `id parent device group folder options... - type source controllers`.
std::vector<fs::path> group_folders(const fs::path& root, const std::string& controller) {
    const std::optional<fs::path> group = own_group(root, controller);
    std::vector<fs::path> folders;
    std::ifstream mounts(root / "proc/self/mountinfo");
    for (std::string line; group && std::getline(mounts, line);) {
        const std::vector<std::string> words = split(line, ' ');
        if (words.size() < 10) continue;
        const std::string& type = words[words.size() - 3];
        if (controller.empty() ? type != "cgroup2" : type != "cgroup" || !lists(words.back(), controller)) continue;
        const fs::path below = group->lexically_relative(words[3]);
        if (below.empty() || *below.begin() == "..") continue;
        folders.push_back(root / fs::path(words[4]).relative_path());
        for (const fs::path& name : below) folders.push_back(folders.back() / name);
    }
    return folders;
}

void limit_memory(GroupLimits& limits, double bytes, double used, double cached) {
    if (bytes <= 0) return;
    limits.total_bytes = std::min(limits.total_bytes, bytes);
    limits.free_bytes = std::min(limits.free_bytes, std::clamp(bytes - used + cached, 0.0, bytes));
}

void limit_cores(GroupLimits& limits, double quota, double period) {
    if (quota > 0 && period > 0) limits.cores = std::min(limits.cores, quota / period);
}

double left_under(decltype(RLIMIT_AS) resource, const std::string& used_kib) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return HUGE_VAL;
    return std::max(0.0, static_cast<double>(limit.rlim_cur) - 1024 * number("/proc/self/status", used_kib));
}

}  // namespace

std::optional<std::string> system_value(const fs::path& file, const std::string& key) {
    std::ifstream lines(file);
    for (std::string line; std::getline(lines, line);) {
        if (!line.starts_with(key)) continue;
        const std::size_t start = line.find_first_not_of(" \t:", key.size());
        return start == std::string::npos ? "" : line.substr(start);
    }
    return std::nullopt;
}

GroupLimits control_group_limits(const fs::path& root) {
    GroupLimits limits;
    for (const fs::path& group : group_folders(root, "")) {
        const fs::path stat = group / "memory.stat";
        limit_memory(limits, number(group / "memory.max"), number(group / "memory.current"),
                     number(stat, "active_file") + number(stat, "inactive_file") + number(stat, "slab_reclaimable"));
        double quota = 0, period = 0;
        std::ifstream(group / "cpu.max") >> quota >> period;
        limit_cores(limits, quota, period);
    }
    for (const fs::path& group : group_folders(root, "memory")) {
        const fs::path stat = group / "memory.stat";
        // Kernel memory is mostly file caches, which v1 does not report separately.
        limit_memory(limits, number(group / "memory.limit_in_bytes"), number(group / "memory.usage_in_bytes"),
                     number(stat, "total_active_file") + number(stat, "total_inactive_file") +
                         number(group / "memory.kmem.usage_in_bytes"));
    }
    for (const fs::path& group : group_folders(root, "cpu")) {
        limit_cores(limits, number(group / "cpu.cfs_quota_us"), number(group / "cpu.cfs_period_us"));
    }
    return limits;
}

double free_address_space() { return std::min(left_under(RLIMIT_AS, "VmSize"), left_under(RLIMIT_DATA, "VmData")); }

double thread_stack_bytes() {
    pthread_attr_t defaults;
    std::size_t bytes = 0;
    ::pthread_attr_init(&defaults);
    ::pthread_attr_getstacksize(&defaults, &bytes);
    ::pthread_attr_destroy(&defaults);
    return static_cast<double>(bytes);
}

}  // namespace chhs
