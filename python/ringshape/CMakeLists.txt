# The build tree holds an importable copy of the package: PYTHONPATH=<build>/python.
set(package_dir ${PROJECT_BINARY_DIR}/python/gnuradio/ringshape)
file(GLOB_RECURSE package_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
    *.py *.pyi *.csv *.typed)
foreach(file IN LISTS package_files)
    get_filename_component(folder ${package_dir}/${file} DIRECTORY)
    file(MAKE_DIRECTORY ${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${file} ${package_dir}/${file} SYMBOLIC)
endforeach()

file(GLOB core_bindings CONFIGURE_DEPENDS bindings/core/*.cc)
pybind11_add_module(_core NO_EXTRAS ${core_bindings})
target_link_libraries(_core PRIVATE ringshape-core)
target_compile_options(_core PRIVATE -O1)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})

if(RINGSHAPE_BLOCKS)
    file(GLOB block_bindings CONFIGURE_DEPENDS bindings/blocks/*.cc)
    pybind11_add_module(_blocks NO_EXTRAS ${block_bindings})
    target_link_libraries(_blocks PRIVATE gnuradio-ringshape)
    target_compile_options(_blocks PRIVATE -O0)
    set_target_properties(_blocks PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${package_dir} UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()
