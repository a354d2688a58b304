find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy>=0.16)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)

# The signal processing, which knows nothing of the GNU Radio runtime.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
list(FILTER core_sources EXCLUDE REGEX ^blocks/)
add_library(ringshape-core SHARED ${core_sources})
target_include_directories(ringshape-core PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(ringshape-core PRIVATE
    PkgConfig::FFTW fftw3f_threads PkgConfig::HIGHWAY Eigen3::Eigen Threads::Threads)
# Most files take longer to read these than to compile.
target_precompile_headers(ringshape-core PRIVATE
    <algorithm> <array> <cmath> <complex> <functional> <map> <memory> <numeric> <optional> <sstream>
    <variant> <vector>)
# Without fused multiply-adds every instruction set rounds alike, and so decodes alike.
target_compile_options(ringshape-core PRIVATE
    -ffp-contract=off -fno-math-errno -fno-trapping-math -fno-semantic-interposition)
# These checks quadruple the time to compile the two files that unroll most. Bounds are still checked.
if(RINGSHAPE_SANITIZE MATCHES address)
    set_source_files_properties(ofdm/axis_model.cc shaping/soft_demap.cc PROPERTIES COMPILE_OPTIONS
        "-fno-sanitize-address-use-after-scope;-fno-sanitize=null,alignment,object-size,pointer-overflow,vptr")
endif()
# Only the instruction sets that simd/targets.cc names, and the portable path on every CPU.
set(neon HWY_NEON_WITHOUT_AES) # a Raspberry Pi 4 has no AES, and we never use it
set(portable HWY_EMU128|HWY_SCALAR)
if(HIGHWAY_VERSION VERSION_LESS 1.0.4)
    set(neon HWY_NEON)
endif()
if(HIGHWAY_VERSION VERSION_LESS 0.17)
    set(portable HWY_SCALAR)
endif()
target_compile_definitions(ringshape-core PRIVATE HWY_COMPILE_ALL_ATTAINABLE
    RINGSHAPE_NEON=${neon} "RINGSHAPE_PORTABLE=(${portable})"
    "HWY_DISABLED_TARGETS=~(HWY_AVX3|HWY_AVX2|HWY_SSE4|RINGSHAPE_NEON|RINGSHAPE_PORTABLE)")
ringshape_install_library(ringshape-core)
