// HDF5 1.10.8 loses the memory of an object header whose checksum is wrong, however a program opens the file and
// closes it. Checkpoint.DamageAnywhereIsRefusedOrHarmless meets that. Any other leak, in HDF5 too, is still reported.
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>

#include "hdf5/hdf5.hpp"

// A block that HDF5 recycles from its own lists would be reported with the stack of its first use.
[[maybe_unused]] static const herr_t recycling_ended = H5set_free_list_limits(0, 0, 0, 0, 0, 0);

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" const char* __lsan_default_suppressions() { return "leak:^H5O_protect$"; }

// HDF5 keeps no frame pointers, so only the slow unwinder finds that function in a stack.
extern "C" const char* __asan_default_options() { return "fast_unwind_on_malloc=0"; }
// NOLINTEND(bugprone-reserved-identifier)
