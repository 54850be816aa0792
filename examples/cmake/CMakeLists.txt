cmake_minimum_required(VERSION 3.13)
project(uses_harrow C CXX Fortran)
find_package(Harrow 0.1 REQUIRED COMPONENTS fortran)

add_executable(from_c ../mi20_solve.c)
target_link_libraries(from_c Harrow::harrow)

add_executable(from_cpp ../mi20_class.cpp)
target_link_libraries(from_cpp Harrow::static)

add_executable(from_fortran ../mi20_coordinates.f90)
target_link_libraries(from_fortran Harrow::fortran)
