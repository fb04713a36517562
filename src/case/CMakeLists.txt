target_sources(chhs_core PRIVATE
    advice.cpp case_file.cpp keys.cpp resolve.cpp setting.cpp sweep.cpp syntax.cpp text.cpp
    field_file.cpp formula.cpp frame_field.cpp hdf5.cpp npy_field.cpp start_field.cpp text_field.cpp)
target_include_directories(chhs_core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(chhs_core PUBLIC HDF5::HDF5 PRIVATE PkgConfig::MUPARSER tomlplusplus::tomlplusplus)

# Reading a case takes no time that matters, and these build twice as fast without the optimiser's full effort.
set_source_files_properties(case_file.cpp keys.cpp resolve.cpp sweep.cpp syntax.cpp
    TARGET_DIRECTORY chhs_core PROPERTIES COMPILE_OPTIONS -O1)
