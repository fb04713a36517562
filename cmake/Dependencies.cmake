# The libraries that every build needs, and MPI. Cuda.cmake looks for CUDA.
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

# H5Pset_file_locking came with 1.10.7 and 1.12.1.
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
if(HDF5_VERSION VERSION_EQUAL 1.12.0)
    message(FATAL_ERROR "HDF5 1.12.0 cannot do without file locks; set HDF5_ROOT to any other version from 1.10.7 on")
endif()

if(CHHS_MPI OR HDF5_IS_PARALLEL)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI COMPONENTS CXX)
endif()
if(HDF5_IS_PARALLEL)  # its header includes mpi.h, even for a program that makes no parallel call
    if(NOT MPI_CXX_FOUND)
        message(FATAL_ERROR "This HDF5 is a parallel one. Load the MPI that built it, or set HDF5_ROOT to a serial HDF5")
    endif()
    target_link_libraries(HDF5::HDF5 INTERFACE MPI::MPI_CXX)
endif()
