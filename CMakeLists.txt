cmake_minimum_required(VERSION 3.18)
project(dcreco VERSION 1.1.0 LANGUAGES C DESCRIPTION "Track reconstruction for the CLAS12 drift chambers")

# The kernels use __builtin_convertvector.
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND CMAKE_C_COMPILER_VERSION VERSION_LESS 9)
    message(FATAL_ERROR "dcreco needs GCC 9 or later. On AlmaLinux 8, use gcc-toolset-12 as docs/install.md describes.")
endif()

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
option(DCRECO_WERROR "Treat warnings as errors" OFF)
set(DCRECO_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla -Wundef
                    -fno-math-errno $<$<BOOL:${DCRECO_WERROR}>:-Werror>)
add_compile_definitions(_GNU_SOURCE DCRECO_VERSION="${PROJECT_VERSION}")
add_compile_options(-ffunction-sections -fdata-sections)
add_link_options(-Wl,--gc-sections)
include_directories(${PROJECT_SOURCE_DIR})
if(DCRECO_SANITIZE)
    if(DCRECO_SANITIZE STREQUAL thread)
        add_compile_options(-O1) # few tests run in this build, so compiling takes most of its time
    endif()
    add_compile_options(-fsanitize=${DCRECO_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${DCRECO_SANITIZE})
endif()

include(packaging/libraries.cmake)

# A folder is a static library of its sources and its subfolders, and may use the libraries named after it.
function(folder_library name)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.c ${name}/*.h)
    list(FILTER sources EXCLUDE REGEX "(_simd|/main)\\.c$")
    add_library(${name} STATIC ${sources})
    target_link_libraries(${name} PUBLIC ${ARGN})
    # What a folder needs beyond its sources: generated files, or kernels for each instruction set.
    include(${name}/build.cmake OPTIONAL)
endfunction()

folder_library(data PkgConfig::HDF5 PkgConfig::ZLIB PkgConfig::DEFLATE PkgConfig::LZ4 PkgConfig::SQLITE PkgConfig::YAML
               Threads::Threads m)
target_link_libraries(data PRIVATE PkgConfig::CJSON)
folder_library(geometry data)
folder_library(bfield geometry)
folder_library(cluster geometry)
folder_library(kalman bfield)
folder_library(reco cluster kalman)
folder_library(simulation bfield PkgConfig::GSL)
folder_library(calibration reco PkgConfig::GSL)
folder_library(validation reco simulation calibration PkgConfig::GSL)
folder_library(cmd validation calibration)

add_executable(dcreco cmd/main.c)
target_link_libraries(dcreco PRIVATE cmd)

include(CTest)
if(BUILD_TESTING)
    add_subdirectory(tests)
endif()

# Benchmarks and fuzzers are built only where their targets are named.
foreach(extra bench fuzz)
    if(EXISTS ${PROJECT_SOURCE_DIR}/tests/${extra}/CMakeLists.txt)
        add_subdirectory(tests/${extra} EXCLUDE_FROM_ALL)
    endif()
endforeach()

include(packaging/packaging.cmake OPTIONAL)
