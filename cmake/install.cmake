# The installed layout, and the .deb. The core finds plugins in ../lib/coshift from the program or
# the library, so bin and lib are fixed names, and the whole tree can be moved.
set(packaging ${PROJECT_SOURCE_DIR}/packaging)

# The build folder has the same layout, so plugins and programs can be built against it too.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include SYMBOLIC)
configure_file(${packaging}/coshift.pc.in lib/pkgconfig/coshift.pc @ONLY)
configure_file(${packaging}/coshift-config.cmake.in lib/cmake/coshift/coshift-config.cmake @ONLY)
configure_file(${packaging}/coshift.1.in share/man/man1/coshift.1 @ONLY)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(lib/cmake/coshift/coshift-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
get_property(plugins GLOBAL PROPERTY COSHIFT_PLUGIN_TARGETS)
install(TARGETS coshift coshift_library RUNTIME DESTINATION bin LIBRARY DESTINATION lib)
install(TARGETS ${plugins} LIBRARY DESTINATION lib/coshift)
install(DIRECTORY include/coshift DESTINATION include)
install(DIRECTORY ${PROJECT_BINARY_DIR}/lib/pkgconfig ${PROJECT_BINARY_DIR}/lib/cmake
        DESTINATION lib)
install(DIRECTORY ${PROJECT_BINARY_DIR}/share/man DESTINATION share)
install(DIRECTORY configs examples DESTINATION share/coshift PATTERN "*-results" EXCLUDE
        PATTERN __pycache__ EXCLUDE)
# It is compiled in and cannot be run, so it goes with the manual.
install(FILES core/plan/defaults.yaml DESTINATION share/doc/coshift)
install(DIRECTORY docs DESTINATION share/doc/coshift)
# The manual links to these by their places in the checkout.
install(DIRECTORY examples DESTINATION share/doc/coshift PATTERN __pycache__ EXCLUDE)
install(FILES include/coshift/README.md DESTINATION share/doc/coshift/include/coshift)
install(FILES LICENSE README.md DESTINATION share/doc/coshift OPTIONAL)
install(FILES ${packaging}/completion.bash DESTINATION share/bash-completion/completions
        RENAME coshift)
install(FILES ${packaging}/completion.zsh DESTINATION share/zsh/site-functions RENAME _coshift)

# Left out of the .deb, which would otherwise depend on one MPI library.
if(TARGET coshift_messenger)
  install(TARGETS coshift_messenger LIBRARY DESTINATION lib/coshift/mpi COMPONENT mpi)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_COMPONENTS_ALL main)
set(CPACK_COMPONENTS_GROUPING ALL_COMPONENTS_IN_ONE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The coshift project" CACHE STRING "Maintainer of the .deb")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${packaging}/triggers)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gcc, libgsl-dev, pkg-config")
set(CPACK_PACKAGE_DESCRIPTION
    "Bayesian clustering of time series by their change points: the program,\nits library and plugins, and the headers for writing further plugins.")
include(CPack)
