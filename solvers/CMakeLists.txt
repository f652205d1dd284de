dtcrit_layer(dtcrit_solvers ABOVE dtcrit_lib USES "${CVODE_LIBRARY}" Boost::headers)
