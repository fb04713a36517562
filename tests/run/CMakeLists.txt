# The fixture for tests of the real program. Its HAS_LAUNCHER property says whether they can start MPI jobs.
add_library(program_fixture STATIC program.cpp)
add_dependencies(program_fixture chhs_program)
target_include_directories(program_fixture PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(program_fixture PUBLIC CHHS_PROGRAM="$<TARGET_FILE:chhs_program>")
target_compile_options(program_fixture PRIVATE -O1)
target_link_libraries(program_fixture PUBLIC chhs_app GTest::gtest)

chhs_add_tests(run_tests advice_test.cpp commands_test.cpp flow_run_test.cpp refined_run_test.cpp resume_test.cpp
    field_files_test.cpp stored_runs_test.cpp warnings_test.cpp)
target_link_libraries(run_tests PRIVATE program_fixture)

chhs_add_tests(machine_tests gpu_test.cpp launch_test.cpp limits_test.cpp system_test.cpp)
target_link_libraries(machine_tests PRIVATE program_fixture)
if(CHHS_SANITIZE)
    target_compile_definitions(machine_tests PRIVATE CHHS_SANITIZED)
endif()

get_target_property(definitions chhs_app INTERFACE_COMPILE_DEFINITIONS)
if(CHHS_WITH_MPI IN_LIST definitions AND MPIEXEC_EXECUTABLE)
    set_target_properties(program_fixture PROPERTIES HAS_LAUNCHER TRUE)
    target_compile_definitions(program_fixture INTERFACE CHHS_MPIEXEC="${MPIEXEC_EXECUTABLE}")
    target_sources(run_tests PRIVATE mpi_test.cpp)
endif()
