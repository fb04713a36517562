chhs_add_tests(kernel_tests crowding_test.cpp multigrid_test.cpp)
