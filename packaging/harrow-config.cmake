
# Defines Harrow::harrow, Harrow::static and, if the modules were built, Harrow::fortran.
# `make install` puts the version and the folders above this text.

# The real path, because /lib may be a link to /usr/lib with no /include beside it.
get_filename_component(_harrow_libdir "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_harrow_libdir "${_harrow_libdir}/../.." ABSOLUTE)

function(_harrow_import name kind file includes links)
  if(NOT TARGET Harrow::${name} AND EXISTS "${_harrow_libdir}/${file}")
    get_filename_component(includes "${_harrow_libdir}/${includes}" ABSOLUTE)
    add_library(Harrow::${name} ${kind} IMPORTED)
    set_target_properties(Harrow::${name} PROPERTIES
      IMPORTED_LOCATION "${_harrow_libdir}/${file}"
      INTERFACE_INCLUDE_DIRECTORIES "${includes}"
      INTERFACE_LINK_LIBRARIES "${links}")
  endif()
endfunction()

_harrow_import(harrow SHARED libharrow${_harrow_suffix} "${_harrow_includedir}" "")
_harrow_import(static STATIC libharrow.a "${_harrow_includedir}" "pthread;dl;m")
_harrow_import(fortran SHARED libharrow_fortran${_harrow_suffix} "${_harrow_moddir}" Harrow::harrow)

foreach(_harrow_part IN LISTS ${CMAKE_FIND_PACKAGE_NAME}_FIND_COMPONENTS)
  if(TARGET Harrow::${_harrow_part})
    set(${CMAKE_FIND_PACKAGE_NAME}_${_harrow_part}_FOUND TRUE)
  elseif(${CMAKE_FIND_PACKAGE_NAME}_FIND_REQUIRED_${_harrow_part})
    set(${CMAKE_FIND_PACKAGE_NAME}_FOUND FALSE)
    set(${CMAKE_FIND_PACKAGE_NAME}_NOT_FOUND_MESSAGE "Harrow was installed without ${_harrow_part}.")
  endif()
endforeach()
