#include "hdf5/hdf5.hpp"

#include <fmt/format.h>

#include <string>

namespace chhs::hdf5 {
namespace {

/// HDF5 describes a failed system call with all its arguments. Only the system's own message is of use to the user.
std::string system_message_or_all(const std::string& description) {
    constexpr std::string_view marker = "error message = '";
    const auto at = description.find(marker);
    if (at == std::string::npos) return description;
    const auto first = at + marker.size();
    return description.substr(first, description.find('\'', first) - first);
}

/// For a file in a newer format, HDF5 says only that some version number is wrong.
std::string advice_on(const std::string& reason) {
    if (reason.find(" version") == std::string::npos) return {};
    unsigned major = 0, minor = 0, release = 0;
    H5get_libversion(&major, &minor, &release);
    return fmt::format(
        "; the file may be too new for HDF5 {}.{}.{}, which this chhs uses. Save it in an older format, as h5py does "
        "without libver=\"latest\", or build chhs with a newer HDF5",
        major, minor, release);
}

herr_t keep_innermost(unsigned depth, const H5E_error2_t* error, void* reason) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(reason) = error->desc;
    return 0;
}

}  // namespace

std::unique_lock<std::recursive_mutex> enter() {
    static std::recursive_mutex mutex;
    std::unique_lock lock(mutex);
    H5check();  // that the library is the one of the headers
    H5open();
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // the setting is per thread
    return lock;
}

void throw_last_error(std::string_view action) {
    std::string reason = "HDF5 gives no reason";
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &reason);
    H5Eclear2(H5E_DEFAULT);
    reason = system_message_or_all(reason);
    throw Error(fmt::format("cannot {}: {}{}", action, reason, advice_on(reason)));
}

Handle& Handle::operator=(Handle&& other) noexcept {
    Handle taken(std::move(other));
    std::swap(id_, taken.id_);
    return *this;
}

Handle::~Handle() {
    if (id_ < 0) return;
    const auto lock = enter();
    H5Idec_ref(id_);
}

void Handle::close(std::string_view action) {
    if (id_ >= 0) call(action, H5Idec_ref, std::exchange(id_, H5I_INVALID_HID));
}

}  // namespace chhs::hdf5
