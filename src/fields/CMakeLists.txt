target_sources(chhs_core PRIVATE
    cell.cpp read_ahead.cpp resample.cpp npy_field.cpp png_field.cpp table_body.cpp table_lines.cpp
    field_file.cpp hdf5_field.cpp npz_field.cpp text_field.cpp)
target_link_libraries(chhs_core PRIVATE PkgConfig::LIBZIP PNG::PNG)
