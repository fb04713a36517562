chhs_add_tests(api_tests simulation_test.cpp)
