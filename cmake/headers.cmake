# Writes the headers that the library's users get into the build folder, as they are to be installed:
#   dtcrit/          the interface, from include/dtcrit
#   dtcrit/detail/   the private headers that dtcrit.hpp needs for the types of its functions on studies
#   dtcrit/released/ for each path by which a release declared such a name, a header that forwards to it
set(dtcrit_headers "${PROJECT_BINARY_DIR}/include")

# Copies a header, and every private one that it includes.
function(dtcrit_stage source target)
  get_property(staged DIRECTORY PROPERTY dtcrit_staged)
  if("${dtcrit_headers}/${target}" IN_LIST staged)
    return()
  endif()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${source}")
  file(READ "${PROJECT_SOURCE_DIR}/${source}" text)
  set(private "#include \"((lib|solvers|analysis)/[^\"]+)\"")
  string(REGEX MATCHALL "${private}" includes "${text}")
  string(REGEX REPLACE "${private}" "#include \"dtcrit/detail/\\1\"" text "${text}")
  dtcrit_write_header("${target}" "${text}")
  foreach(line IN LISTS includes)
    string(REGEX REPLACE "${private}" "\\1" path "${line}")
    dtcrit_stage("${path}" "dtcrit/detail/${path}")
  endforeach()
endfunction()

# A file that would not change is left alone, so that nothing is compiled again for it.
function(dtcrit_write_header target text)
  file(CONFIGURE OUTPUT "${dtcrit_headers}/${target}" CONTENT "@text@" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY dtcrit_staged "${dtcrit_headers}/${target}")
endfunction()

file(GLOB interface CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/include/dtcrit/*.hpp")
foreach(header IN LISTS interface)
  dtcrit_stage("include/${header}" "${header}")
endforeach()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/released_headers.txt")
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/released_headers.txt" rows REGEX "^[a-z]")
foreach(row IN LISTS rows)
  separate_arguments(row)
  list(GET row 0 released)
  list(GET row -1 today)
  if(NOT today MATCHES "^dtcrit/")
    dtcrit_stage("${today}" "dtcrit/detail/${today}")
    set(today "dtcrit/detail/${today}")
  endif()
  dtcrit_write_header("dtcrit/released/${released}" "#pragma once\n\n#include \"${today}\"\n")
endforeach()

file(GLOB_RECURSE stale "${dtcrit_headers}/*.hpp")
get_property(staged DIRECTORY PROPERTY dtcrit_staged)
list(REMOVE_ITEM stale ${staged})
if(stale)
  file(REMOVE ${stale})
endif()
