find_package(GTest REQUIRED)
include(GoogleTest)

# chhs_add_tests(NAME SOURCE...) builds one test program. A test with "cuda" in its name gets the label `gpu`.
function(chhs_add_tests name)
    add_executable(${name} ${ARGN})
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
    target_compile_definitions(${name} PRIVATE CHHS_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    chhs_build_quickly(${name})
    target_compile_options(${name} PRIVATE -O1)
    target_link_libraries(${name} PRIVATE chhs_app GTest::gmock_main)
    gtest_discover_tests(${name} TEST_FILTER "-*cuda*" NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60)
    gtest_discover_tests(${name} TEST_FILTER "*cuda*" NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES LABELS gpu)
endfunction()

foreach(part kernels solver case fields api analysis output report run faults study movie install)
    add_subdirectory(${part})
endforeach()
