target_sources(chhs_core PRIVATE
    advice.cpp case_file.cpp keys.cpp kinds.cpp resolve.cpp setting.cpp sweep.cpp syntax.cpp text.cpp
    blocks.cpp cell.cpp cell_sources.cpp comparisons.cpp formula.cpp resample.cpp start_field.cpp start_file.cpp
    field_file.cpp hdf5.cpp hdf5_field.cpp npy_field.cpp npz_field.cpp png_field.cpp
    table_body.cpp table_lines.cpp text_field.cpp)
target_include_directories(chhs_core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(chhs_core PUBLIC HDF5::HDF5 PRIVATE PkgConfig::MUPARSER tomlplusplus::tomlplusplus)
target_link_libraries(chhs_core PRIVATE PkgConfig::LIBZIP PNG::PNG)

# Reading a case takes no time that matters, and these build twice as fast without the optimiser's full effort.
set_source_files_properties(case_file.cpp keys.cpp resolve.cpp sweep.cpp syntax.cpp
    TARGET_DIRECTORY chhs_core PROPERTIES COMPILE_OPTIONS -O1)
