// Checked calls to the HDF5 library, and the owner of its handles.
//
//     const auto file = hdf5::open("open start.h5", H5Fopen, "start.h5", H5F_ACC_RDONLY, H5P_DEFAULT);
//     hdf5::call("read phi", H5Dread, dataset, H5T_NATIVE_DOUBLE, memory, selection, H5P_DEFAULT, values);
#pragma once

#include <hdf5.h>

#include <mutex>
#include <stdexcept>
#include <string_view>
#include <utility>

// Constants such as H5P_FILE_ACCESS and H5F_ACC_RDONLY begin with these macros, which call the library to start it. An
// argument is evaluated before call() takes the lock, so here they start it through enter() instead.
#undef H5OPEN
#undef H5CHECK
#define H5OPEN static_cast<void>(::chhs::hdf5::enter()),
#define H5CHECK

namespace chhs::hdf5 {

/// Reads "cannot <action>: <the library's reason>".
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Takes the lock that serialises all calls, since HDF5 may not be thread-safe. Initialises the library, and turns its
/// printing of errors off.
[[nodiscard]] std::unique_lock<std::recursive_mutex> enter();

[[noreturn]] void throw_last_error(std::string_view action);

/// Calls a function of the library and returns its result. Throws Error if that is negative.
template <class Result, class... Parameters, class... Arguments>
Result call(std::string_view action, Result (*function)(Parameters...), Arguments&&... arguments) {
    const auto lock = enter();
    const Result result = function(std::forward<Arguments>(arguments)...);
    if (result < 0) throw_last_error(action);
    return result;
}

/// Owns a file, dataset, dataspace, attribute, datatype or property list.
class Handle {
public:
    Handle() = default;
    explicit Handle(hid_t id) : id_(id) {}
    Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
    Handle& operator=(Handle&& other) noexcept;
    ~Handle();

    operator hid_t() const { return id_; }

    /// Closing writes what is still buffered, and the destructor cannot report a failure: close what was written.
    void close(std::string_view action);

private:
    hid_t id_ = H5I_INVALID_HID;
};

/// Calls a function that opens or creates something, and takes ownership of it.
template <class... Parameters, class... Arguments>
Handle open(std::string_view action, hid_t (*function)(Parameters...), Arguments&&... arguments) {
    return Handle(call(action, function, std::forward<Arguments>(arguments)...));
}

}  // namespace chhs::hdf5
