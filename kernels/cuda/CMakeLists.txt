target_sources(chhs_core PRIVATE absent.cpp)
