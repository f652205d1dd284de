# Builds within dtcrit, or on its own against an installed dtcrit, or with -DDTCRIT_REPOSITORY=URL.
cmake_minimum_required(VERSION 3.25)
project(dtcrit_examples LANGUAGES CXX)

if(DTCRIT_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(dtcrit GIT_REPOSITORY "${DTCRIT_REPOSITORY}" GIT_TAG main)
  FetchContent_MakeAvailable(dtcrit)
elseif(NOT TARGET dtcrit::dtcrit)
  find_package(dtcrit 1.2 REQUIRED)
endif()

add_executable(toolkit toolkit.cpp)
target_link_libraries(toolkit PRIVATE dtcrit::toolkit)

foreach(example critical_step own_model own_scheme)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE dtcrit::dtcrit)
endforeach()
