target_sources(chhs_app PRIVATE drops.cpp spectrum.cpp statistics.cpp)
