# Each fuzz_NAME.c is a libFuzzer program, which needs Clang. tests/fuzz/run builds and runs them.
if(NOT CMAKE_C_COMPILER_ID STREQUAL "Clang")
    return()
endif()

# The parsers are compiled again, with coverage, and apart from the built-in field that bfield/ computes.
file(GLOB_RECURSE parsers CONFIGURE_DEPENDS ../../data/*.c ../../geometry/*.c ../../bfield/map.c
     ../../reco/engines/settings*.c ../../reco/conditions/yaml_*.c)
add_library(fuzzed STATIC ${parsers})
get_target_property(libraries data LINK_LIBRARIES)
target_link_libraries(fuzzed PUBLIC ${libraries})
target_compile_options(fuzzed PUBLIC -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
target_link_options(fuzzed PUBLIC -fsanitize=fuzzer,address,undefined)

file(GLOB targets CONFIGURE_DEPENDS fuzz_*.c)
foreach(source ${targets})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE fuzzed)
endforeach()
