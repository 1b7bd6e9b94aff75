pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(VOLK REQUIRED IMPORTED_TARGET volk)
target_link_libraries(boxplus_objects PUBLIC PkgConfig::JANSSON PkgConfig::VOLK)
