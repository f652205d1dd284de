dtcrit_layer(dtcrit_verification COLD ABOVE dtcrit_analysis USES tomlplusplus::tomlplusplus)
