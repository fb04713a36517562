find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
    message(STATUS "No Google Benchmark: the target chhs_benchmarks is left out")
    return()
endif()

add_executable(chhs_benchmarks sizes.cpp operators.cpp textbook.cpp)
target_link_libraries(chhs_benchmarks PRIVATE chhs_app benchmark::benchmark_main)

# The baseline gets the same instructions as the kernels.
set_source_files_properties(textbook.cpp PROPERTIES COMPILE_OPTIONS "-O3;-march=${CHHS_ARCH};-fno-math-errno")
