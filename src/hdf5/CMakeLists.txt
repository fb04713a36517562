target_sources(chhs_core PRIVATE hdf5.cpp)
target_link_libraries(chhs_core PUBLIC HDF5::HDF5)

# A test reads from its symbols that no other file starts the library.
set_source_files_properties(hdf5.cpp TARGET_DIRECTORY chhs_core PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
