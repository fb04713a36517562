set(commit unknown)
find_package(Git QUIET)
if(GIT_FOUND AND EXISTS ${PROJECT_SOURCE_DIR}/.git)
    execute_process(COMMAND ${GIT_EXECUTABLE} rev-parse --path-format=absolute --git-path logs/HEAD --short=12 HEAD
        WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE answer ERROR_QUIET)
    if(answer MATCHES "^([^\n]+)\n([0-9a-f]+)")
        set(commit ${CMAKE_MATCH_2})
        if(EXISTS ${CMAKE_MATCH_1})  # this log grows whenever HEAD moves
            set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${CMAKE_MATCH_1})
        endif()
    endif()
endif()
configure_file(version.cpp.in version.cpp @ONLY)

target_sources(chhs_app PRIVATE
    atomic_file.cpp checkpoint.cpp csv_log.cpp field_stream.cpp fingerprint.cpp layout.cpp picture.cpp planes.cpp
    posix_file.cpp raster.cpp recorder.cpp run_record.cpp schedule.cpp state_file.cpp tables.cpp write_queue.cpp xdmf.cpp
    earlier_reading.cpp ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
target_link_libraries(chhs_app PRIVATE nlohmann_json::nlohmann_json PNG::PNG hdf5::hdf5_hl)
