# `cmake --install` and the Debian package. A project that embeds boxplus gets neither.
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
include(CMakePackageConfigHelpers)
set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/boxplus)

# Installed files find the libraries beside them, so that any prefix works with no variables set.
function(find_libraries_from target folder)
  cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
  file(RELATIVE_PATH way ${folder} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN/${way})
endfunction()

# The program, library and headers
find_libraries_from(boxplus_program ${CMAKE_INSTALL_BINDIR})
install(TARGETS boxplus_program)
install(TARGETS boxplus EXPORT boxplus)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/boxplus TYPE INCLUDE)
foreach(module boxplus_virtual_usrp boxplus_mpi)
  if(TARGET ${module})
    install(TARGETS ${module} DESTINATION ${CMAKE_INSTALL_LIBDIR}/boxplus)
  endif()
endforeach()

# CMake and pkg-config files
install(EXPORT boxplus NAMESPACE boxplus:: FILE boxplusTargets.cmake DESTINATION ${cmake_folder})
write_basic_package_version_file(boxplusConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES boxplusConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/boxplusConfigVersion.cmake
  DESTINATION ${cmake_folder})
file(RELATIVE_PATH way_to_headers
  ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(boxplus.pc.in boxplus.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/boxplus.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The manual
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT boxplus.1 DEPENDS boxplus_program make_man_page.sh boxplus.1.in
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/make_man_page.sh $<TARGET_FILE:boxplus_program> boxplus.1)
  add_custom_target(man_page ALL DEPENDS boxplus.1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/boxplus.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC
  USE_SOURCE_PERMISSIONS PATTERN CMakeLists.txt EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC OPTIONAL)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright)

# The GNU Radio module
if(TARGET gnuradio-boxplus)
  find_libraries_from(gnuradio-boxplus ${CMAKE_INSTALL_LIBDIR})
  install(TARGETS gnuradio-boxplus EXPORT gnuradio)
  install(EXPORT gnuradio NAMESPACE boxplus:: FILE boxplusGnuradioTargets.cmake
    DESTINATION ${cmake_folder})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio TYPE INCLUDE)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/grc/
    DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)

  # Python's folder depends on the prefix, which `--prefix` and CPack give only as they install.
  # It is always three levels deep.
  install(CODE "execute_process(COMMAND \"${BOXPLUS_GNURADIO_PYTHON}\"
    \"${CMAKE_CURRENT_SOURCE_DIR}/python_folder.py\" \"\${CMAKE_INSTALL_PREFIX}\"
    OUTPUT_VARIABLE python_folder OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)")
  set(package \${python_folder}/gnuradio/boxplus)
  find_libraries_from(boxplus_python lib/python3/dist-packages/gnuradio/boxplus)
  install(TARGETS boxplus_python DESTINATION ${package})
  install(FILES ${PROJECT_SOURCE_DIR}/lib/gnuradio/python/__init__.py DESTINATION ${package})
  set(CPACK_DEBIAN_PACKAGE_DEPENDS gnuradio)
endif()

# The Debian package: `cpack --config build/CPackConfig.cmake`
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_PACKAGE_CONTACT "The boxplus project")
set(CPACK_PACKAGE_DESCRIPTION "A C library, a command-line modem for files, sockets and USRPs,
and blocks for GNU Radio, built on LDPC and LDGM codes.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON) # this also finds libuhd, through the virtual USRP
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
  ${CMAKE_CURRENT_SOURCE_DIR}/prerm ${CMAKE_CURRENT_SOURCE_DIR}/triggers)
# Naming the only component spares install_manifest.txt, the record of a real install.
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} boxplus Unspecified /)
include(CPack)

# A sanitized library cannot be linked into an ordinary program.
if(BOXPLUS_TESTS AND NOT BOXPLUS_SANITIZE)
  add_test(NAME install
    COMMAND ${BOXPLUS_PYTHON} -m pytest -q -rs ${PROJECT_SOURCE_DIR}/tests/install)
  set_tests_properties(install PROPERTIES LABELS install TIMEOUT 600
    ENVIRONMENT "PYTHONDONTWRITEBYTECODE=1;BOXPLUS_BUILD=${PROJECT_BINARY_DIR}")
endif()
