# A USRP with no hardware, which libuhd loads from UHD_MODULE_PATH: see docs/usrp.md.
include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
  find_path(BOOST_INCLUDE_FOLDER boost/config.hpp HINTS ${UHD_INCLUDE_DIRS})
endif()
if(NOT BOOST_INCLUDE_FOLDER)
  message(STATUS "The virtual USRP needs a C++ compiler and Boost's headers: leaving it out")
  return()
endif()

add_library(boxplus_virtual_usrp MODULE air.cc device.cc streamers.cc)
boxplus_configure_target(boxplus_virtual_usrp)
target_include_directories(boxplus_virtual_usrp SYSTEM PRIVATE ${UHD_INCLUDE_DIRS}
  ${BOOST_INCLUDE_FOLDER})
target_link_libraries(boxplus_virtual_usrp PRIVATE ${UHD_LIBRARY} ${LIQUID_LIBRARY})
set_target_properties(boxplus_virtual_usrp PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/boxplus)
# Set-up code that is nearly all templates: optimising it would only slow the build.
set_source_files_properties(device.cc PROPERTIES COMPILE_OPTIONS -O0)

# Where the unit tests find it.
target_compile_definitions(boxplus_objects INTERFACE
  BXP_VIRTUAL_USRP="$<TARGET_FILE:boxplus_virtual_usrp>")
