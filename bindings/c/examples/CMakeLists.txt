# Builds the examples against an installed gf2slice: cmake -B build -DCMAKE_PREFIX_PATH=PREFIX

cmake_minimum_required(VERSION 3.13)
project(gf2slice_examples C)

find_package(gf2slice 0.1 REQUIRED)

add_executable(search search.c)
target_link_libraries(search PRIVATE gf2slice::gf2slice)

add_executable(binomials binomials.c)
target_link_libraries(binomials PRIVATE gf2slice::static)
