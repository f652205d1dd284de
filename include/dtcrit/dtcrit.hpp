#pragma once

/// The toolkit, and the functions on studies that docs/reference/library.md lists.

#include "analysis/accuracy/advice.hpp"
#include "analysis/accuracy/convergence.hpp"
#include "analysis/spectra/regions.hpp"
#include "analysis/steps/check.hpp"
#include "analysis/steps/critical_steps.hpp"
#include "analysis/steps/setup_steps.hpp"
#include "dtcrit/toolkit.hpp"
#include "lib/model/builder.hpp"
#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"
#include "solvers/run/simulation.hpp"
#include "solvers/setup/simulators.hpp"
#include "solvers/setup/study.hpp"
