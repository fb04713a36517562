target_sources(chhs_core PRIVATE hardware.cpp limits.cpp room.cpp)
