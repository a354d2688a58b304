file(GLOB block_sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-ringshape SHARED ${block_sources})
target_link_libraries(gnuradio-ringshape PUBLIC
    ringshape-core gnuradio::gnuradio-runtime gnuradio::gnuradio-fec)
# GNU Radio's headers take far longer to compile than these wrappers, so they are read once.
set_target_properties(gnuradio-ringshape PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(gnuradio-ringshape PRIVATE ${wrapper_optimisation})
ringshape_install_library(gnuradio-ringshape)
