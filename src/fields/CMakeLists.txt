target_sources(chhs_core PRIVATE
    array_choice.cpp cell.cpp field_file.cpp fitted_field.cpp read_ahead.cpp resample.cpp
    coordinate_arrays.cpp file_axis.cpp orientation.cpp
    npy_field.cpp npz_field.cpp png_field.cpp
    hdf5_dataset.cpp hdf5_field.cpp netcdf_conventions.cpp refined_checkpoint.cpp
    grdecl.cpp grdecl_field.cpp raster_field.cpp
    number_marks.cpp table_body.cpp table_field.cpp table_lines.cpp table_rows.cpp)
target_link_libraries(chhs_core PRIVATE PkgConfig::LIBZIP PNG::PNG hdf5::hdf5_hl)
