chhs_add_tests(analysis_tests drops_test.cpp statistics_test.cpp)
