#pragma once

#include <nanobind/nanobind.h>

namespace dtcrit::python {

/// Adds the toolkit's Model, Trajectory and Scheme.
void define_objects(nanobind::module_& module);

}  // namespace dtcrit::python
