find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
    OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# Our warnings are not for nanobind's own sources and headers.
get_directory_property(project_options COMPILE_OPTIONS)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "")
nanobind_add_module(chhs_python NB_STATIC module.cpp)
get_target_property(nanobind_library chhs_python LINK_LIBRARIES)
set_target_properties(${nanobind_library} PROPERTIES SYSTEM ON)  # nanobind 2.4 has no NB_SUPPRESS_WARNINGS
target_compile_options(chhs_python PRIVATE ${project_options})
target_compile_definitions(chhs_python PRIVATE CHHS_VERSION="${PROJECT_VERSION}")
target_include_directories(chhs_python PRIVATE ${PROJECT_SOURCE_DIR}/src)  # for the table of columns
target_link_libraries(chhs_python PRIVATE chhs OpenMP::OpenMP_CXX)
set_target_properties(chhs_python PROPERTIES OUTPUT_NAME _core INSTALL_RPATH $ORIGIN)

if(SKBUILD)
    install(TARGETS chhs_python chhs LIBRARY DESTINATION chhs COMPONENT python)
    install(TARGETS chhs_program RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()
