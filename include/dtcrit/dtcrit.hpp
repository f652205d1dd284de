#pragma once

/// The C++ interface. docs/library.md describes it.

#include "analysis/advice.hpp"
#include "analysis/check.hpp"
#include "analysis/convergence.hpp"
#include "analysis/critical_steps.hpp"
#include "analysis/regions.hpp"
#include "analysis/simulators.hpp"
#include "lib/model/builder.hpp"
#include "lib/model/load.hpp"
#include "lib/scheme/catalogue.hpp"
#include "lib/scheme/parts.hpp"
#include "solvers/simulation.hpp"
#include "solvers/study.hpp"
