#pragma once

// The path that release 1.1 used.
#include "analysis/accuracy/error_estimator.hpp"
