# MPI lives in a module, which the program loads only when a launcher has started it.
set(BOXPLUS_MPI AUTO CACHE STRING "Let mpirun spread the simulator over ranks: ON, OFF or AUTO")
set(MPI_CXX_SKIP_MPICXX ON)
if(BOXPLUS_MPI STREQUAL "AUTO")
  find_package(MPI COMPONENTS C QUIET)
elseif(BOXPLUS_MPI)
  find_package(MPI COMPONENTS C REQUIRED)
endif()

if(MPI_C_FOUND)
  add_library(boxplus_mpi MODULE module.c)
  boxplus_configure_target(boxplus_mpi)
  target_link_libraries(boxplus_mpi PRIVATE MPI::MPI_C)
  set_target_properties(boxplus_mpi PROPERTIES PREFIX "" OUTPUT_NAME mpi
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/boxplus)
  add_dependencies(boxplus_program boxplus_mpi)
endif()
