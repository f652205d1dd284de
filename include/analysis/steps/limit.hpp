#pragma once

// The path that release 1.1 used.
#include "analysis/theory/limit.hpp"
