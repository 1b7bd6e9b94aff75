pkg_check_modules(FFTW3F REQUIRED IMPORTED_TARGET fftw3f)
find_library(FFTW3F_THREADS_LIBRARY fftw3f_threads HINTS ${FFTW3F_LIBRARY_DIRS} REQUIRED)
find_library(LIQUID_LIBRARY liquid REQUIRED)
find_package(ZLIB REQUIRED)
target_link_libraries(boxplus_objects PUBLIC
  ${FFTW3F_THREADS_LIBRARY} PkgConfig::FFTW3F ${LIQUID_LIBRARY} ZLIB::ZLIB)
