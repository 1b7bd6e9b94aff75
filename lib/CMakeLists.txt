# boxplus_objects holds the whole library with its internal symbols, which the unit tests reach.
add_library(boxplus_objects OBJECT)
boxplus_configure_target(boxplus_objects)
target_include_directories(boxplus_objects PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_compile_definitions(boxplus_objects PRIVATE BXP_VERSION_TEXT="${PROJECT_VERSION}")
target_link_libraries(boxplus_objects PUBLIC m Threads::Threads)

# A module names the libraries that it needs in its own dependencies.cmake.
foreach(module core code modulation channel io decode detect link radio sim design)
  boxplus_add_sources(boxplus_objects ${CMAKE_CURRENT_SOURCE_DIR}/${module})
  include(${CMAKE_CURRENT_SOURCE_DIR}/${module}/dependencies.cmake OPTIONAL)
endforeach()

add_library(boxplus SHARED)
add_library(boxplus::boxplus ALIAS boxplus)
boxplus_configure_target(boxplus)
target_link_libraries(boxplus PRIVATE boxplus_objects)
target_link_options(boxplus PRIVATE LINKER:--as-needed)
target_include_directories(boxplus PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(boxplus PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
