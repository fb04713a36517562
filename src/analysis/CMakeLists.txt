target_sources(chhs_app PRIVATE drops.cpp growth.cpp mean_estimate.cpp separation.cpp spectrum.cpp statistics.cpp)
