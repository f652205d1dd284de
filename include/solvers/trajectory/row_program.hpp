#pragma once

// The path that release 1.1 used.
#include "lib/kernel/row_program.hpp"
