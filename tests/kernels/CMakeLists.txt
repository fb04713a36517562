chhs_add_tests(kernel_tests multigrid_test.cpp)
