cmake_minimum_required(VERSION 3.16)
project(example C)

find_package(NativeRand 0.1 REQUIRED)
add_executable(svd svd.c)
target_link_libraries(svd NativeRand::nativerand)
