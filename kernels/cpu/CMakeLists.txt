# Only these files are compiled for CHHS_ARCH, and they are optimised in every build type.
add_library(chhs_cpu OBJECT
    axis_transform.cpp block_runner.cpp cpu_backend.cpp fftw_line_solver.cpp operator_runner.cpp window_smoother.cpp)
target_include_directories(chhs_cpu PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(chhs_cpu PRIVATE OpenMP::OpenMP_CXX PkgConfig::FFTW)

# No value changes: the two flags only let square roots and comparisons become vector instructions.
target_compile_options(chhs_cpu PRIVATE -O2 -march=${CHHS_ARCH} -fno-math-errno -fno-trapping-math)
# Its vectors are explicit, and GCC 12 crashes in looking for more.
set_source_files_properties(block_runner.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)  # it flattens only one call deep, and reports each loop that it leaves scalar
    target_compile_options(chhs_cpu PRIVATE -mllvm -inline-threshold=20000 -Wno-pass-failed -ffp-contract=fast)
endif()
# These checks keep every temporary of a flattened loop in memory, and GCC then takes many times as long to compile.
if(CHHS_SANITIZE)
    set_property(SOURCE block_runner.cpp operator_runner.cpp window_smoother.cpp APPEND PROPERTY COMPILE_OPTIONS
        -fno-sanitize=null,alignment,pointer-overflow,object-size,vptr -fno-sanitize-address-use-after-scope)
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(chhs_cpu PRIVATE -mprefer-vector-width=512)
endif()

target_sources(chhs_core PRIVATE $<TARGET_OBJECTS:chhs_cpu> binding.cpp crowding.cpp)
target_link_libraries(chhs_core PRIVATE OpenMP::OpenMP_CXX PkgConfig::FFTW)
