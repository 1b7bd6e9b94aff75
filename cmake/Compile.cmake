# Compiler settings shared by every target of the project.

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(BOXPLUS_X86 ON)
endif()

function(boxplus_configure_target target)
  set_target_properties(${target} PROPERTIES
    C_STANDARD 11 C_STANDARD_REQUIRED ON POSITION_INDEPENDENT_CODE ON
    C_VISIBILITY_PRESET hidden)
  # No implicit fused multiply-add: a seed then gives the same numbers at every SIMD level.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wvla -ffp-contract=off -fno-math-errno
    $<$<COMPILE_LANGUAGE:C>:-Wshadow -Wstrict-prototypes -Wmissing-prototypes>)
  target_compile_definitions(${target} PRIVATE $<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE>
    _FILE_OFFSET_BITS=64)
  if(BOXPLUS_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(BOXPLUS_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${BOXPLUS_SANITIZE}
      -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE BXP_SANITIZED)
    target_link_options(${target} PRIVATE -fsanitize=${BOXPLUS_SANITIZE})
  endif()
endfunction()

# Adds every C file of a folder to a target. Only files named *_avx2.c and *_avx512.c get those
# instruction sets, so one binary runs on every CPU.
function(boxplus_add_sources target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
  set(avx2_flags -mavx2 -mfma -mbmi2)
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512dq -mavx512vl)
  foreach(source IN LISTS sources)
    # In the kernels, these checks would keep every vector in memory and take minutes to compile.
    # Their bounds, shifts and overflows are still checked.
    if(BOXPLUS_SANITIZE MATCHES address AND source MATCHES "_(portable|avx2|avx512)\\.c$")
      set_property(SOURCE ${source} TARGET_DIRECTORY ${target} APPEND PROPERTY COMPILE_OPTIONS
        -fno-sanitize-address-use-after-scope
        -fno-sanitize=pointer-overflow,null,alignment,object-size)
    endif()
    if(source MATCHES "_(avx2|avx512)\\.c$")
      if(NOT BOXPLUS_X86)
        continue()
      endif()
      set_property(SOURCE ${source} TARGET_DIRECTORY ${target}
        APPEND PROPERTY COMPILE_OPTIONS ${${CMAKE_MATCH_1}_flags})
    endif()
    target_sources(${target} PRIVATE ${source})
  endforeach()
endfunction()
