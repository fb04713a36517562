target_sources(chhs_app PRIVATE
    atomic_file.cpp checkpoint.cpp csv_log.cpp field_stream.cpp layout.cpp picture.cpp posix_file.cpp
    recorder.cpp schedule.cpp state_file.cpp tables.cpp write_queue.cpp xdmf.cpp)
target_link_libraries(chhs_app PRIVATE PNG::PNG)
