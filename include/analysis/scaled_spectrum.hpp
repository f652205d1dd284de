#pragma once

// The path that release 1.0 used.
#include "analysis/spectra/scaled_spectrum.hpp"
