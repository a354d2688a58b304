# The core and its check, with no Python and no GNU Radio. scripts/test-aarch64 builds this.
cmake_minimum_required(VERSION 3.20)
project(ringshape-check-core LANGUAGES C CXX)

set(RINGSHAPE_BLOCKS OFF CACHE BOOL "")
set(RINGSHAPE_PYTHON OFF CACHE BOOL "")
add_subdirectory(../.. ringshape)

add_executable(check_core check_core.cc)
target_compile_features(check_core PRIVATE cxx_std_17)
target_link_libraries(check_core PRIVATE ringshape-core)
