target_sources(chhs_core PRIVATE
    advice.cpp blockage.cpp flat_start.cpp
    case_file.cpp key_advice.cpp keys.cpp kinds.cpp resolve.cpp setting.cpp sweep.cpp
    syntax.cpp cell_sources.cpp comparisons.cpp formula.cpp permeability_file.cpp start_field.cpp start_file.cpp)
target_include_directories(chhs_core SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(chhs_core PRIVATE PkgConfig::MUPARSER tomlplusplus::tomlplusplus)
