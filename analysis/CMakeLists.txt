dtcrit_layer(dtcrit_analysis ABOVE dtcrit_solvers FOLDERS spectra theory search scenarios steps accuracy stiffness external population
             APART spectra/eigenvalues.cpp population/cluster.cpp USES Eigen3::Eigen Boost::headers)
if(DTCRIT_MPI AND MPI_CXX_FOUND)
  target_link_libraries(dtcrit_analysis PRIVATE ${MPI_CXX_LIBRARIES})
  set_source_files_properties(population/cluster.cpp PROPERTIES
    COMPILE_DEFINITIONS "DTCRIT_WITH_MPI;${MPI_CXX_COMPILE_DEFINITIONS}" INCLUDE_DIRECTORIES "${MPI_CXX_INCLUDE_DIRS}")
endif()
# Eigen would start threads of its own for a large matrix, whatever --threads says.
target_compile_definitions(dtcrit_analysis PRIVATE EIGEN_DONT_PARALLELIZE)
