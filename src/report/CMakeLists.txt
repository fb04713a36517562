# The style sheet and the scripts become string constants, so the program needs no file beside it.
foreach(asset page.css save.js plot.js film.js)
    string(MAKE_C_IDENTIFIER ${asset} variable)
    file(READ assets/${asset} ${variable})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS assets/${asset})
endforeach()
configure_file(assets.cpp.in assets.cpp @ONLY)

target_sources(chhs_app PRIVATE
    ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp csv_reader.cpp medium_picture.cpp page.cpp plate.cpp plot.cpp
    run_files.cpp run_report.cpp series_plots.cpp step_limits.cpp)
target_link_libraries(chhs_app PRIVATE nlohmann_json::nlohmann_json)
