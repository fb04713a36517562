chhs_add_tests(study_tests benchmark_test.cpp convergence_test.cpp growth_test.cpp input_files_test.cpp
    progress_test.cpp quench_test.cpp recovery_test.cpp scheduling_test.cpp study_test.cpp)
target_link_libraries(study_tests PRIVATE program_fixture)

get_target_property(has_launcher program_fixture HAS_LAUNCHER)
if(has_launcher)
    target_sources(study_tests PRIVATE ranks_test.cpp)
endif()
