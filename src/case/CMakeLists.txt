target_sources(chhs_core PRIVATE hdf5.cpp)
target_link_libraries(chhs_core PUBLIC HDF5::HDF5)
