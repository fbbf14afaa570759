target_link_libraries(kalman PUBLIC cluster)

# The kernels are one source, compiled once for each instruction set.
set(SIMD_ISAS baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND SIMD_ISAS avx2 avx512)
endif()
set(SIMD_ISAS ${SIMD_ISAS} CACHE INTERNAL "")
set(SIMD_FLAGS_baseline "" CACHE INTERNAL "")
set(SIMD_FLAGS_avx2 -mavx2 -mfma -mpopcnt -mbmi -mbmi2 CACHE INTERNAL "")
set(SIMD_FLAGS_avx512 ${SIMD_FLAGS_avx2} -mavx512f -mavx512dq -mavx512vl -mavx512bw CACHE INTERNAL "")

file(GLOB kernels CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*_simd.c)
foreach(isa ${SIMD_ISAS})
    add_library(kalman_${isa} OBJECT ${kernels})
    target_compile_options(kalman_${isa} PRIVATE ${SIMD_FLAGS_${isa}} -ffp-contract=fast)
    target_compile_definitions(kalman_${isa} PRIVATE SIMD_ISA=${isa})
    target_sources(kalman PRIVATE $<TARGET_OBJECTS:kalman_${isa}>)
endforeach()
