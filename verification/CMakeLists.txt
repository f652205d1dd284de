dtcrit_layer(dtcrit_verification ABOVE dtcrit_analysis USES tomlplusplus::tomlplusplus)
