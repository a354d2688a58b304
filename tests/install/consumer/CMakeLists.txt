# Another C++ project that links the installed package.
cmake_minimum_required(VERSION 3.20)
project(consumer CXX)
find_package(gnuradio-ringshape 1.0 REQUIRED)
add_executable(consumer consumer.cc)
target_link_libraries(consumer PRIVATE gnuradio::gnuradio-ringshape)
