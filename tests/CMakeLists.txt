pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
    message(STATUS "CMocka is not installed: the tests are left out")
    return()
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(support STATIC ${support_sources})
target_link_libraries(support PUBLIC reco simulation PkgConfig::CMOCKA)

# Each tests/FOLDER/.../test_NAME.c is one CMocka program, linked with the library FOLDER and with tests/support.
file(GLOB_RECURSE unit_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
foreach(source ${unit_tests})
    string(REGEX MATCH "^[^/]+" folder ${source})
    string(REGEX REPLACE "/test_(.*)\\.c" "/\\1" name ${source})
    string(REPLACE "/" "_" name ${name})
    add_executable(test_${name} ${source})
    target_link_libraries(test_${name} PRIVATE support ${folder})
    add_test(NAME ${name} COMMAND test_${name})
endforeach()

# Each tests/cli/test_NAME.py drives the program as a user does; it finds it in $DCRECO.
file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(script ${cli_tests})
    get_filename_component(name ${script} NAME_WE)
    string(REPLACE "test_" "cli_" name ${name})
    add_test(NAME ${name} COMMAND /usr/bin/python3 -B ${script})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT DCRECO=$<TARGET_FILE:dcreco>)
endforeach()

# The longest tests start first, so that no core is idle at the end.
set_tests_properties(cli_damage cli_closure cli_farm cli_calibrate cli_run_faults PROPERTIES COST 100)
