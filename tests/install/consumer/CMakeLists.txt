# A user's project. It builds EXAMPLE against an installed boxplus, or one fetched from GIT_URL.
cmake_minimum_required(VERSION 3.21)
project(consumer C)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(boxplus GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(boxplus)
else()
  find_package(boxplus 0.1 REQUIRED)
endif()

add_executable(example ${EXAMPLE})
target_link_libraries(example PRIVATE boxplus::boxplus)
