# Most constants of HDF5 call H5open(), which must not happen outside hdf5::enter(): not every HDF5 is thread-safe.
execute_process(COMMAND ${NM} --print-file-name --undefined-only ${CORE} ${APP} OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[^:\n]+: +U H5open\n" callers "${symbols}")
if(NOT callers MATCHES "^hdf5.cpp.o: +U H5open\n$")
    message(FATAL_ERROR "Only hdf5.cpp may call H5open; include hdf5/hdf5.hpp in place of hdf5.h. The callers are:\n${callers}")
endif()
