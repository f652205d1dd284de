#pragma once

// The path that release 1.0 used.
#include "analysis/theory/excess_growth.hpp"
