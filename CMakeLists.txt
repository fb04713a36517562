cmake_minimum_required(VERSION 3.25)
project(chhs VERSION 1.4.0 DESCRIPTION "Cahn-Hilliard-Hele-Shaw simulations on GPUs and CPUs" LANGUAGES C CXX)

option(CHHS_CUDA "Build the CUDA back end if a toolkit is found" ON)
option(CHHS_MPI "Build with MPI if it is found" ON)
option(CHHS_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CHHS_PYTHON "Build the Python module, as `pip install` does; needs nanobind" OFF)
option(CHHS_FUZZ "Build the fuzzers of the input readers; needs Clang" OFF)
option(CHHS_WERROR "Treat compiler warnings as errors" OFF)
set(CHHS_ARCH native CACHE STRING "The -march value of the CPU kernels")
set(CHHS_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Cuda.cmake)

# The solver and the case reader, which the library and the program share.
add_library(chhs_core STATIC)
target_include_directories(chhs_core PUBLIC include src .)
target_link_libraries(chhs_core PUBLIC fmt::fmt Threads::Threads)

# What only the program needs: output, statistics, runs and studies.
add_library(chhs_app STATIC)
target_link_libraries(chhs_app PUBLIC chhs_core)

foreach(part kernels src/parallel src/hdf5 src/machine src/model src/solver src/text src/case src/fields src/api
        src/analysis src/output src/report src/movie src/run src/study src/cli)
    add_subdirectory(${part})
endforeach()

foreach(target chhs_core chhs_app chhs_program)
    chhs_build_quickly(${target})
endforeach()

include(cmake/ProcessorCheck.cmake)
include(cmake/Install.cmake)

if(CHHS_PYTHON)
    add_subdirectory(src/python)
endif()

if(CHHS_TESTS)
    enable_testing()
    add_subdirectory(tests)
    add_subdirectory(bench)
endif()
