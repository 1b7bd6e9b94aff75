# find_package(boxplus) gives boxplus::boxplus, the C library.
# COMPONENTS gnuradio adds boxplus::gnuradio, the blocks for C++ flowgraphs.
include(${CMAKE_CURRENT_LIST_DIR}/boxplusTargets.cmake)

foreach(component IN LISTS boxplus_FIND_COMPONENTS)
  set(boxplus_gnuradio_targets ${CMAKE_CURRENT_LIST_DIR}/boxplusGnuradioTargets.cmake)
  if(component STREQUAL "gnuradio" AND EXISTS ${boxplus_gnuradio_targets})
    include(CMakeFindDependencyMacro)
    find_dependency(Gnuradio 3.10 COMPONENTS blocks fec fft)
    include(${boxplus_gnuradio_targets})
    set(boxplus_gnuradio_FOUND TRUE)
  elseif(boxplus_FIND_REQUIRED_${component})
    set(boxplus_FOUND FALSE)
    set(boxplus_NOT_FOUND_MESSAGE "This boxplus has no component '${component}'.")
  endif()
endforeach()
