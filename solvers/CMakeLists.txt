dtcrit_layer(dtcrit_solvers ABOVE dtcrit_lib FOLDERS setup setup/files trajectory run
             USES tomlplusplus::tomlplusplus dtcrit_cvode dtcrit_boost)
