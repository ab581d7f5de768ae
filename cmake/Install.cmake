# cmake --install, and the Debian packages pql and libpql-dev.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS pql_program COMPONENT program)
install(FILES packaging/pql.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT program)
install(FILES packaging/pql.bash RENAME pql DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT program)
install(FILES packaging/pql.zsh RENAME _pql DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions COMPONENT program)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
install(FILES LICENSE RENAME copyright DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pql)
write_basic_package_version_file(pqlConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS pql_language EXPORT pqlLanguage COMPONENT library INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS pql EXPORT pqlTargets COMPONENT library)
install(EXPORT pqlLanguage NAMESPACE pql:: DESTINATION ${package_folder} COMPONENT library)
install(EXPORT pqlTargets NAMESPACE pql:: DESTINATION ${package_folder} COMPONENT library)
install(DIRECTORY include/pql TYPE INCLUDE COMPONENT library)
install(FILES cmake/pqlConfig.cmake cmake/Dependencies.cmake ${PROJECT_BINARY_DIR}/pqlConfigVersion.cmake
        DESTINATION ${package_folder} COMPONENT library)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The pql authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME pql)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS libedit2)  # loaded by pql repl, so not found by itself
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SUGGESTS gdal-bin)
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION "Filters and summarises maps, workbooks and CSV files, and checks ForestModel files.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libpql-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS
    "pkg-config, libfmt-dev, libpcre2-dev, libutf8proc-dev, libsqlite3-dev, libexpat1-dev, libzip-dev, zlib1g-dev")
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The C++20 library, with its headers and its CMake package.")
include(CPack)
