#pragma once

// The path that release 1.1 used.
#include "solvers/trajectory/reference_solution.hpp"
