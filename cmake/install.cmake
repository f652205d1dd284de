# The library for other programs, the installed files, and the Debian package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
include(cmake/headers.cmake)

# One shared library keeps LLVM, SUNDIALS and the rest out of its users' builds.
add_library(dtcrit_library SHARED $<TARGET_OBJECTS:dtcrit_lib> $<TARGET_OBJECTS:dtcrit_solvers>
                                  $<TARGET_OBJECTS:dtcrit_analysis>)
target_link_libraries(dtcrit_library PRIVATE dtcrit_analysis)
target_compile_features(dtcrit_library PUBLIC cxx_std_20)
set_target_properties(dtcrit_library PROPERTIES OUTPUT_NAME dtcrit EXPORT_NAME dtcrit VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_options(dtcrit_library INTERFACE -fopenmp-simd)
target_include_directories(dtcrit_library INTERFACE
  "$<BUILD_INTERFACE:${dtcrit_headers};${dtcrit_headers}/dtcrit/released>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR};${CMAKE_INSTALL_INCLUDEDIR}/dtcrit/released>")
add_library(dtcrit::dtcrit ALIAS dtcrit_library)

# The same library, without the bare paths of releases 1.0 and 1.1 on its users' include path.
add_library(dtcrit_toolkit INTERFACE)
target_link_libraries(dtcrit_toolkit INTERFACE "$<LINK_ONLY:dtcrit::dtcrit>")
target_compile_features(dtcrit_toolkit INTERFACE cxx_std_20)
target_include_directories(dtcrit_toolkit INTERFACE "$<BUILD_INTERFACE:${dtcrit_headers}>"
                                                    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
set_target_properties(dtcrit_toolkit PROPERTIES EXPORT_NAME toolkit)
add_library(dtcrit::toolkit ALIAS dtcrit_toolkit)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

install(TARGETS dtcrit_program)
install(TARGETS dtcrit_library dtcrit_toolkit EXPORT dtcrit)
install(DIRECTORY "${dtcrit_headers}/dtcrit" TYPE INCLUDE)
install(EXPORT dtcrit NAMESPACE dtcrit:: FILE dtcritConfig.cmake DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/dtcrit")
write_basic_package_version_file(dtcritConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/dtcritConfigVersion.cmake" DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/dtcrit")

# The man page and the completion come from the program's own table of options.
add_custom_command(OUTPUT dtcrit.1 dtcrit.bash
  COMMAND dtcrit_program manual man --output dtcrit.1
  COMMAND dtcrit_program manual bash --output dtcrit.bash
  DEPENDS dtcrit_program VERBATIM)
add_custom_target(dtcrit_manual ALL DEPENDS dtcrit.1 dtcrit.bash)
install(FILES "${PROJECT_BINARY_DIR}/dtcrit.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${PROJECT_BINARY_DIR}/dtcrit.bash" DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" RENAME dtcrit)
install(FILES README.md CITATION.cff TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs examples TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The dtcrit contributors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gmsh, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin")
include(CPack)
