target_sources(chhs_core PRIVATE text.cpp)
