# The GNU Radio module: a C++ library of blocks, and its Python bindings.
if(NOT BOXPLUS_GNURADIO OR (BOXPLUS_GNURADIO STREQUAL AUTO AND NOT PROJECT_IS_TOP_LEVEL))
  return()
endif()
if(BOXPLUS_GNURADIO STREQUAL AUTO)
  include(CheckLanguage)
  check_language(CXX)
  pkg_check_modules(GNURADIO_RUNTIME QUIET gnuradio-runtime>=3.10)
  if(NOT CMAKE_CXX_COMPILER OR NOT GNURADIO_RUNTIME_FOUND)
    message(STATUS "No GNU Radio 3.10: leaving out its blocks")
    return()
  endif()
  set(search QUIET)
else()
  set(search REQUIRED)
endif()

enable_language(CXX)
set(ENABLE_TESTING OFF) # or GNU Radio's package would ask for Boost.Test
# This also picks the Python that GNU Radio was built for. `fec` does not load without `blocks`.
find_package(Gnuradio 3.10 ${search} COMPONENTS blocks fec fft)
find_package(pybind11 CONFIG ${search})
if(NOT Gnuradio_FOUND OR NOT pybind11_FOUND)
  message(STATUS "No development files for GNU Radio or pybind11: leaving out the blocks")
  return()
endif()

add_library(gnuradio-boxplus SHARED blocks.cc)
add_library(boxplus::gnuradio ALIAS gnuradio-boxplus)
target_link_libraries(gnuradio-boxplus
  PUBLIC boxplus gnuradio::gnuradio-runtime gnuradio::gnuradio-fec PRIVATE gnuradio::gnuradio-fft)
set_target_properties(gnuradio-boxplus PROPERTIES EXPORT_NAME gnuradio
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

set(package ${PROJECT_BINARY_DIR}/python/gnuradio/boxplus)
pybind11_add_module(boxplus_python MODULE NO_EXTRAS python/bindings.cc)
target_include_directories(boxplus_python PRIVATE .)
target_link_libraries(boxplus_python PRIVATE gnuradio-boxplus gnuradio::gnuradio-fft)
target_compile_options(boxplus_python PRIVATE -O0) # slow to optimise, and never on the sample path
set_target_properties(boxplus_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
configure_file(python/__init__.py ${package}/__init__.py COPYONLY)

foreach(target gnuradio-boxplus boxplus_python)
  boxplus_configure_target(${target})
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF
    CXX_VISIBILITY_PRESET hidden)
  target_link_options(${target} PRIVATE LINKER:--as-needed)
endforeach()
set(BOXPLUS_GNURADIO_PYTHON ${PYTHON_EXECUTABLE} PARENT_SCOPE)

if(BOXPLUS_TESTS)
  file(GLOB block_tests CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/gnuradio/test_*.py)
  foreach(source IN LISTS block_tests)
    get_filename_component(name ${source} NAME_WE)
    add_test(NAME gnuradio_${name} COMMAND ${PYTHON_EXECUTABLE} -m pytest -q -rs ${source})
    set_tests_properties(gnuradio_${name} PROPERTIES LABELS gnuradio TIMEOUT 600
      ENVIRONMENT "PYTHONDONTWRITEBYTECODE=1;BOXPLUS_BUILD=${PROJECT_BINARY_DIR}")
  endforeach()
endif()
