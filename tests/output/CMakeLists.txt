chhs_add_tests(output_tests files_test.cpp streaming_test.cpp)
target_link_libraries(output_tests PRIVATE PNG::PNG)
