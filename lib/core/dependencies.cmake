target_compile_options(boxplus_objects PUBLIC
  $<$<COMPILE_LANG_AND_ID:C,Clang>:-include${CMAKE_CURRENT_LIST_DIR}/clang_complex.h>)
