pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)
target_link_libraries(data PRIVATE PkgConfig::CJSON)
