chhs_add_tests(run_tests commands_test.cpp program.cpp resume_test.cpp)
add_dependencies(run_tests chhs_program)
target_compile_definitions(run_tests PRIVATE CHHS_PROGRAM="$<TARGET_FILE:chhs_program>")

get_target_property(definitions chhs_app INTERFACE_COMPILE_DEFINITIONS)
if(CHHS_WITH_MPI IN_LIST definitions AND MPIEXEC_EXECUTABLE)
    target_sources(run_tests PRIVATE mpi_test.cpp)
    target_compile_definitions(run_tests PRIVATE CHHS_MPIEXEC="${MPIEXEC_EXECUTABLE}")
endif()
