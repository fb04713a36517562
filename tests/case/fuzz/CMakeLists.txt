# libFuzzer programs under ASan and UBSan. docs/install.md shows how to run them.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/case/*.cpp ${PROJECT_SOURCE_DIR}/src/fields/*.cpp
    ${PROJECT_SOURCE_DIR}/src/hdf5/*.cpp ${PROJECT_SOURCE_DIR}/src/text/*.cpp)
add_library(fuzzed_readers STATIC ${sources})
target_include_directories(fuzzed_readers PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(fuzzed_readers PUBLIC fmt::fmt HDF5::HDF5 PkgConfig::MUPARSER tomlplusplus::tomlplusplus)
target_link_libraries(fuzzed_readers PUBLIC PkgConfig::LIBZIP PNG::PNG hdf5::hdf5_hl)
target_compile_options(fuzzed_readers PUBLIC -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
target_link_options(fuzzed_readers PUBLIC -fsanitize=fuzzer,address,undefined)

add_executable(fuzz_npy field_fuzzer.cpp)
target_compile_definitions(fuzz_npy PRIVATE FUZZ_NPY=true)
add_executable(fuzz_text field_fuzzer.cpp)
target_compile_definitions(fuzz_text PRIVATE FUZZ_NPY=false)
add_executable(fuzz_override override_fuzzer.cpp)

foreach(fuzzer fuzz_npy fuzz_text fuzz_override)
    target_link_libraries(${fuzzer} PRIVATE fuzzed_readers)
endforeach()
add_custom_target(fuzzers DEPENDS fuzz_npy fuzz_text fuzz_override)
