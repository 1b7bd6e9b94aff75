pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_executable(boxplus_program)
boxplus_configure_target(boxplus_program)
boxplus_add_sources(boxplus_program ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(boxplus_program PRIVATE .)
target_link_libraries(boxplus_program PRIVATE boxplus PkgConfig::JANSSON m Threads::Threads
  ${CMAKE_DL_LIBS})
set_target_properties(boxplus_program PROPERTIES OUTPUT_NAME boxplus)

set_source_files_properties(mpi/module.c PROPERTIES HEADER_FILE_ONLY ON)
add_subdirectory(mpi)
