dtcrit_layer(dtcrit_analysis ABOVE dtcrit_solvers
             FOLDERS spectra theory search scenarios steps accuracy stiffness external population toolkit
             APART spectra/eigenvalues.cpp USES Eigen3::Eigen dtcrit_boost)
# Eigen would start threads of its own for a large matrix, whatever --threads says.
target_compile_definitions(dtcrit_analysis PRIVATE EIGEN_DONT_PARALLELIZE)
