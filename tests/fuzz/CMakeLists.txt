# run.sh links these targets with libFuzzer. In any other build they replay the files given.
set(BOXPLUS_FUZZ_ENGINE "" CACHE STRING "Link option of a fuzzing engine: -fsanitize=fuzzer")

add_library(fuzz_support OBJECT support.c)
boxplus_configure_target(fuzz_support)
target_link_libraries(fuzz_support PUBLIC boxplus_objects)
if(NOT BOXPLUS_FUZZ_ENGINE)
  target_sources(fuzz_support PRIVATE replay.c)
endif()

foreach(name specs matrix sigmf wav zeromq receiver)
  add_executable(fuzz_${name} fuzz_${name}.c)
  boxplus_configure_target(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE fuzz_support boxplus_objects)
  target_link_options(fuzz_${name} PRIVATE LINKER:--wrap=aligned_alloc ${BOXPLUS_FUZZ_ENGINE})
  set_target_properties(fuzz_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()
