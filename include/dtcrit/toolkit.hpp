#pragma once

/// Model, Trajectory and Scheme, and the steps that follow from them. Units are ms, cm and mV.

#include "dtcrit/model.hpp"
#include "dtcrit/scheme.hpp"
#include "dtcrit/steps.hpp"
#include "dtcrit/trajectory.hpp"
