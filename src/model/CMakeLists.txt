target_sources(chhs_core PRIVATE mixture.cpp)
