chhs_add_tests(case_tests advice_test.cpp case_file_test.cpp sweep_test.cpp start_field_test.cpp inputs_test.cpp
    mixture_test.cpp permeability_test.cpp)

if(CHHS_FUZZ)
    add_subdirectory(fuzz)
endif()
