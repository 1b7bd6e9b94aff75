pkg_check_modules(FFTW3 REQUIRED IMPORTED_TARGET fftw3)
find_library(FFTW3_THREADS_LIBRARY fftw3_threads HINTS ${FFTW3_LIBRARY_DIRS} REQUIRED)
find_library(GLPK_LIBRARY glpk REQUIRED)
target_link_libraries(boxplus_objects PUBLIC
  ${FFTW3_THREADS_LIBRARY} PkgConfig::FFTW3 ${GLPK_LIBRARY})
