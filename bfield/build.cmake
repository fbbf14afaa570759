# The built-in maps are computed now, not at each start. Their generator runs on the build machine, so it is compiled
# apart from the targets: by that machine's compiler, always optimised, and without sanitizers.
if(CMAKE_CROSSCOMPILING)
    find_program(DCRECO_HOST_CC NAMES cc gcc clang REQUIRED NO_CMAKE_FIND_ROOT_PATH
                 DOC "C compiler for programs that run during a cross build")
else()
    set(DCRECO_HOST_CC ${CMAKE_C_COMPILER})
endif()

set(generator ${PROJECT_BINARY_DIR}/generate_field)
set(built_in_nodes ${PROJECT_BINARY_DIR}/built_in_field.bin)
set(model_sources bfield/quadrature.c bfield/solenoid_model.c bfield/torus_model.c)
add_custom_command(
    OUTPUT ${built_in_nodes}
    BYPRODUCTS ${generator}
    COMMAND ${DCRECO_HOST_CC} -std=gnu11 -O3 -fno-math-errno -ffp-contract=off -I. bfield/generate/main.c
            ${model_sources} -lm -o ${generator}
    COMMAND ${generator} ${built_in_nodes}
    DEPENDS bfield/generate/main.c ${model_sources} bfield/coils.h bfield/map.h bfield/quadrature.h
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMENT "Computing the built-in field from the coil models"
    VERBATIM)
target_sources(bfield PRIVATE ${built_in_nodes})
set_source_files_properties(bfield/built_in.c PROPERTIES
    OBJECT_DEPENDS ${built_in_nodes}
    COMPILE_DEFINITIONS DCRECO_BUILT_IN_NODES="${built_in_nodes}")

# `dcreco field export` runs the same sums, and gives the same numbers.
set_source_files_properties(${model_sources} PROPERTIES COMPILE_OPTIONS "-O3;-ffp-contract=off")
