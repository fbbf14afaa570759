# Finds the libraries. Each becomes the target PkgConfig::NAME, however it was found.
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

# Asks pkg-config for `module`, and otherwise looks for the header and the library files (the remaining arguments) in
# the usual places and under CMAKE_PREFIX_PATH. Not every system has a .pc file for each: AlmaLinux has none for HDF5.
function(require_library name module least_version header)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET GLOBAL ${module})
    if(${name}_FOUND)
        if(${name}_VERSION VERSION_LESS least_version)
            message(FATAL_ERROR "${module} ${${name}_VERSION} is too old: dcreco needs ${least_version} or later.")
        endif()
        message(STATUS "Found ${module} ${${name}_VERSION} through pkg-config")
        return()
    endif()

    # Debian keeps HDF5 in a subfolder.
    find_path(${name}_HEADER_FOLDER ${header} PATH_SUFFIXES hdf5/serial)
    set(files)
    foreach(library ${ARGN})
        find_library(${library}_FILE ${library} PATH_SUFFIXES hdf5/serial)
        if(NOT ${name}_HEADER_FOLDER OR NOT ${library}_FILE)
            message(FATAL_ERROR "Found neither ${module}.pc, nor ${header} with lib${library}. Install the package that "
                                "docs/install.md names, or add the library's prefix to CMAKE_PREFIX_PATH.")
        endif()
        list(APPEND files ${${library}_FILE})
    endforeach()
    add_library(PkgConfig::${name} INTERFACE IMPORTED GLOBAL)
    target_include_directories(PkgConfig::${name} INTERFACE ${${name}_HEADER_FOLDER})
    target_link_libraries(PkgConfig::${name} INTERFACE ${files})
    message(STATUS "Found ${module} as ${files}")
endfunction()

# docs/install.md gives the reason for each minimum version.
require_library(HDF5 hdf5 1.10.3 hdf5.h hdf5)
require_library(ZLIB zlib 1.2.11 zlib.h z)
require_library(DEFLATE libdeflate 1.0 libdeflate.h deflate)
require_library(LZ4 liblz4 1.8.3 lz4.h lz4)
require_library(SQLITE sqlite3 3.26 sqlite3.h sqlite3)
require_library(YAML yaml-0.1 0.1.7 yaml.h yaml)
require_library(CJSON libcjson 1.7.13 cjson/cJSON.h cjson)
require_library(GSL gsl 2.5 gsl/gsl_version.h gsl gslcblas)
