dtcrit_layer(dtcrit_solvers ABOVE dtcrit_lib FOLDERS setup trajectory run USES "${CVODE_LIBRARY}" Boost::headers)
