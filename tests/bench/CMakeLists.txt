# The target `benchmark` needs only what dcreco needs. tests/bench/run adds the libraries that it is measured against.
file(GLOB sources CONFIGURE_DEPENDS *.c)
file(GLOB kernels CONFIGURE_DEPENDS *_simd.c)
list(REMOVE_ITEM sources ${kernels})
add_executable(benchmark ${sources})
target_link_libraries(benchmark PRIVATE reco PkgConfig::GSL ${CMAKE_DL_LIBS})

# Compiles sources as geometry/build.cmake does, with `suffix` ending their external names.
function(add_kernels suffix isa)
    add_library(bench_${suffix} OBJECT ${ARGN})
    target_compile_options(bench_${suffix} PRIVATE $<TARGET_PROPERTY:kalman_${isa},COMPILE_OPTIONS>)
    target_compile_definitions(bench_${suffix} PRIVATE SIMD_ISA=${suffix})
    target_link_libraries(benchmark PRIVATE bench_${suffix})
endfunction()

foreach(isa ${SIMD_ISAS})
    add_kernels(${isa} ${isa} ${kernels})
    add_kernels(estimated_${isa} ${isa} stepper_simd.c ../../kalman/transport/stepper_simd.c)
    target_compile_options(bench_estimated_${isa} PRIVATE -DESTIMATE_ALL_ROOTS -include tests/bench/estimates.h)
endforeach()

option(DCRECO_BENCH_EIGEN "Measure against Eigen, where it and a C++ compiler are installed" OFF)
if(DCRECO_BENCH_EIGEN)
    include(CheckLanguage)
    check_language(CXX)
    pkg_check_modules(EIGEN IMPORTED_TARGET eigen3)
    if(CMAKE_CXX_COMPILER AND EIGEN_FOUND)
        enable_language(CXX)
        add_library(bench_eigen OBJECT systems_eigen.cpp)
        # These replace the project's options, some of which are for C alone.
        set_target_properties(bench_eigen PROPERTIES CXX_STANDARD 17
                              COMPILE_OPTIONS "-O3;-DNDEBUG;-march=native;-fno-math-errno;-ffp-contract=fast")
        target_link_libraries(bench_eigen PRIVATE PkgConfig::EIGEN)
        target_link_libraries(benchmark PRIVATE bench_eigen)
    endif()
endif()
