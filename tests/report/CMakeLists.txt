chhs_add_tests(report_tests report_test.cpp)
