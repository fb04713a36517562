chhs_add_tests(output_tests files_test.cpp streaming_test.cpp)
target_link_libraries(output_tests PRIVATE PNG::PNG)
if(CHHS_SANITIZE MATCHES address)
    target_sources(output_tests PRIVATE known_leaks.cpp)
endif()

add_test(NAME Hdf5.NoConstantCallsTheLibraryOutsideTheLock
    COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DCORE=$<TARGET_FILE:chhs_core> -DAPP=$<TARGET_FILE:chhs_app>
        -P ${CMAKE_CURRENT_SOURCE_DIR}/hdf5_lock_test.cmake)
