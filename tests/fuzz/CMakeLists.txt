# run.sh links these targets with libFuzzer. In any other build they replay the files given.
set(BOXPLUS_FUZZ_ENGINE "" CACHE STRING "Link option of a fuzzing engine: -fsanitize=fuzzer")

add_library(fuzz_support OBJECT support.c)
boxplus_configure_target(fuzz_support)
target_link_libraries(fuzz_support PUBLIC boxplus_objects)
if(BOXPLUS_FUZZ_ENGINE)
  # The SIMD kernels get ASan alone. With UBSan, clang takes minutes over their unrolled loops.
  get_target_property(kernels boxplus_objects SOURCES)
  list(FILTER kernels INCLUDE REGEX "_(avx2|avx512|portable)\\.c$")
  set_property(SOURCE ${kernels} TARGET_DIRECTORY boxplus_objects APPEND PROPERTY COMPILE_OPTIONS
    -fno-sanitize=undefined,fuzzer-no-link -fno-sanitize-address-use-after-scope
    -fsanitize-address-outline-instrumentation)
else()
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
target_link_options(fuzz_receiver PRIVATE LINKER:--wrap=bxp_code_create)
