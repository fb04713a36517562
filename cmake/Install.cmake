# What `cmake --install` and CPack deliver. Inside another project that is the library alone.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# Libraries outside the system's folders, such as CUDA's or a cluster's modules, are found where the build found them.
set_target_properties(chhs chhs_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS chhs EXPORT chhs)
if(NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(chhs_app chhs_program PROPERTIES EXCLUDE_FROM_ALL ON)
    return()
endif()

install(TARGETS chhs_program)
install(DIRECTORY include/chhs DESTINATION include)
install(DIRECTORY inputs DESTINATION ${CMAKE_INSTALL_DATADIR}/chhs)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/chhs)
install(EXPORT chhs NAMESPACE chhs:: FILE chhsConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(chhsConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/chhsConfigVersion.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_FILE_NAME chhs-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CHHS_ARCH})
set(CPACK_PACKAGE_CONTACT "The chhs project")
set(CPACK_PACKAGE_DESCRIPTION
    "The program, its C++ library, its manual and example cases.\nIt needs a processor that supports -march=${CHHS_ARCH}.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)  # which also has ldconfig run on installation
include(CPack)
