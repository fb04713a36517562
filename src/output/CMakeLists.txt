target_sources(chhs_app PRIVATE atomic_file.cpp posix_file.cpp)
