chhs_add_tests(fields_tests conventions_test.cpp field_file_test.cpp grdecl_test.cpp text_test.cpp)
