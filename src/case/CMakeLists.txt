target_sources(chhs_core PRIVATE
    advice.cpp case_file.cpp keys.cpp kinds.cpp resolve.cpp setting.cpp sweep.cpp syntax.cpp text.cpp
    read_ahead.cpp cell.cpp cell_sources.cpp comparisons.cpp formula.cpp resample.cpp start_field.cpp start_file.cpp
    field_file.cpp hdf5_field.cpp npy_field.cpp npz_field.cpp png_field.cpp
    table_body.cpp table_lines.cpp text_field.cpp)
target_include_directories(chhs_core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(chhs_core PRIVATE PkgConfig::MUPARSER tomlplusplus::tomlplusplus)
target_link_libraries(chhs_core PRIVATE PkgConfig::LIBZIP PNG::PNG)
