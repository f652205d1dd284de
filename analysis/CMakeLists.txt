dtcrit_layer(dtcrit_analysis ABOVE dtcrit_solvers FOLDERS spectra steps accuracy population
             USES Eigen3::Eigen Boost::headers)
if(DTCRIT_MPI AND MPI_CXX_FOUND)
  target_link_libraries(dtcrit_analysis PRIVATE MPI::MPI_CXX)
  target_compile_definitions(dtcrit_analysis PRIVATE DTCRIT_WITH_MPI)
endif()
