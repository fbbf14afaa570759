# What `cmake --install` puts in place, and the Debian package that `cpack` makes of it.
include(GNUInstallDirs)

install(TARGETS dcreco)
install(FILES packaging/dcreco.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME dcreco)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

# The manual pages are made by running the program, which a cross build cannot do.
if(NOT CMAKE_CROSSCOMPILING)
    install(CODE "execute_process(
        COMMAND \"${PROJECT_SOURCE_DIR}/packaging/make-manual\" \"$<TARGET_FILE:dcreco>\" \"${PROJECT_BINARY_DIR}/man1\"
        RESULT_VARIABLE failure)
    if(failure)
        message(FATAL_ERROR \"The manual pages could not be made\")
    endif()")
    install(DIRECTORY ${PROJECT_BINARY_DIR}/man1 DESTINATION ${CMAKE_INSTALL_MANDIR})
endif()

set(CPACK_GENERATOR DEB)
# With Makefiles, cpack would first build everything, the tests included. With this generator it builds nothing, and
# does not need Ninja either; `make deb` builds the program before it.
set(CPACK_CMAKE_GENERATOR Ninja)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The dcreco authors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "slurm-client, python3-h5py")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "dcreco reads drift-chamber hits from HIPO or CSV files, finds and fits their\ntracks, and writes them as HDF5 or as HIPO banks.")
include(CPack)
