cmake_minimum_required(VERSION 3.21)
project(boxplus VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "A real-time software-radio modem that works close to channel capacity")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(BOXPLUS_GNURADIO AUTO CACHE STRING "Build the GNU Radio module: ON, OFF or AUTO")
set(BOXPLUS_ZEROMQ AUTO CACHE STRING "Build the ZeroMQ endpoints: ON, OFF or AUTO")
set(BOXPLUS_UHD AUTO CACHE STRING "Build the USRP endpoint: ON, OFF or AUTO")
set(BOXPLUS_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")
option(BOXPLUS_TESTS "Build the tests, examples and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(BOXPLUS_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include(GNUInstallDirs)
include(cmake/Compile.cmake)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(lib)
add_subdirectory(apps)

if(BOXPLUS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

foreach(part lib/gnuradio examples bench packaging)
  add_subdirectory(${part})
endforeach()
