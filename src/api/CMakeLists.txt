# The library is shared, so that its users need none of the libraries behind it at build time.
add_library(chhs SHARED simulation.cpp)
add_library(chhs::chhs ALIAS chhs)
chhs_build_quickly(chhs)
target_compile_features(chhs PUBLIC cxx_std_20)
target_include_directories(chhs PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_link_libraries(chhs PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,chhs_core>")
# The public structs grow with a minor version: programs keep compiling, but must be compiled again.
if(NOT SKBUILD)  # a wheel has its own copy, and can hold no links to it
    set_target_properties(chhs PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()

target_sources(chhs_app PRIVATE simulation.cpp)
