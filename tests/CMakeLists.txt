pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# The library with its internal symbols visible, and what the unit tests share.
add_library(boxplus_test_support STATIC)
boxplus_configure_target(boxplus_test_support)
boxplus_add_sources(boxplus_test_support ${CMAKE_CURRENT_SOURCE_DIR}/support)
target_include_directories(boxplus_test_support PUBLIC .)
target_link_libraries(boxplus_test_support PUBLIC boxplus_objects PkgConfig::CMOCKA)

# Outside vectors and matrix files. Tests that read them skip where the folder is absent.
set(BOXPLUS_TEST_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH "Outside test vectors")
set(test_environment BOXPLUS_TEST_DATA=${BOXPLUS_TEST_DATA} PYTHONDONTWRITEBYTECODE=1
  BOXPLUS_SANITIZE=${BOXPLUS_SANITIZE})

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  boxplus_configure_target(${name})
  target_link_libraries(${name} PRIVATE boxplus_test_support)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 600
    ENVIRONMENT "${test_environment}")
endforeach()

# The system's interpreter comes first: it is the one that has the distribution's modules.
find_program(BOXPLUS_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB program_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(source IN LISTS program_tests)
  get_filename_component(name ${source} NAME_WE)
  add_test(NAME cli_${name} COMMAND ${BOXPLUS_PYTHON} -m pytest -q -rs ${source})
  set_tests_properties(cli_${name} PROPERTIES LABELS cli TIMEOUT 600
    ENVIRONMENT "${test_environment};BOXPLUS_BUILD=${PROJECT_BINARY_DIR}")
endforeach()

# The native side of `./run arm`.
add_executable(digest EXCLUDE_FROM_ALL arm/digest.c)
boxplus_configure_target(digest)
target_link_libraries(digest PRIVATE boxplus_test_support)
set_target_properties(digest PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_subdirectory(fuzz)

# `./run soak`, and a short run of it.
add_executable(soak)
boxplus_configure_target(soak)
boxplus_add_sources(soak ${CMAKE_CURRENT_SOURCE_DIR}/soak)
target_link_libraries(soak PRIVATE boxplus_test_support)
set_target_properties(soak PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_test(NAME short_soak COMMAND soak 2e7)
set_tests_properties(short_soak PROPERTIES LABELS unit TIMEOUT 600)
