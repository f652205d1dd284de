#pragma once

// The path that release 1.0 used.
#include "solvers/trajectory/reference_solution.hpp"
