# SPDX-License-Identifier: GPL-3.0-or-later
# What another C++ project needs for find_package(gnuradio-ringshape).
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-ringshape)
configure_file(cmake/gnuradio-ringshapeConfig.cmake.in export/gnuradio-ringshapeConfig.cmake @ONLY)
write_basic_package_version_file(export/gnuradio-ringshapeConfigVersion.cmake
    COMPATIBILITY SameMajorVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/export/ DESTINATION ${config_dir})
install(EXPORT ringshape NAMESPACE gnuradio:: FILE gnuradio-ringshapeTargets.cmake
    DESTINATION ${config_dir})
install(DIRECTORY include/ TYPE INCLUDE)
