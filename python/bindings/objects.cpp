#include "python/bindings/objects.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "analysis/toolkit/parts.hpp"
#include "lib/model/builtin.hpp"
#include "python/bindings/conversions.hpp"

namespace dtcrit::python {
namespace {

/// Python shapes the arrays; here they are flat.
template <class Number>
using Flat = nb::ndarray<Number, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class Number>
std::span<Number> span_of(const Flat<Number>& array) {
  return {array.data(), array.size()};
}

template <class Range>
nb::object copied(const Range& values) {
  using Number = std::ranges::range_value_t<Range>;
  return nb::ndarray<nb::numpy, Number>(const_cast<Number*>(values.data()), {values.size()}).cast();
}

using RawOptions = std::vector<std::pair<std::string, nb::bytes>>;

Options options_from(const RawOptions& raw) {
  Options options;
  for (const auto& [name, value] : raw) options.emplace_back(name, string_of(value));
  return options;
}

template <class Object>
void construct(Object* place, const nb::bytes& name_or_path, const RawOptions& raw) {
  const std::string name = string_of(name_or_path);
  const Options options = options_from(raw);
  const nb::gil_scoped_release unlocked;
  new (place) Object(name, options);
}

toolkit::Trajectory solve(const toolkit::Model& model, const RawOptions& raw, Session& session,
                          const nb::callable& poll) {
  const Options options = options_from(raw);
  const Watcher watcher{[&](const std::string& line) { session.progress(line); }, [&] { session.checkpoint(); }};
  std::optional<toolkit::Trajectory> trajectory;
  wait_for(session, poll, [&] { trajectory = model.trajectory(options, watcher); });
  return trajectory.value();
}

void define_model(nb::module_& module) {
  using toolkit::Model;
  using Batch = void (Model::*)(std::span<const double>, std::span<const double>, std::span<double>) const;
  const auto batch = [](Batch evaluate) {
    return [evaluate](const Model& model, const Flat<const double>& states, const Flat<const double>& times,
                      const Flat<double>& out) {
      const nb::gil_scoped_release unlocked;
      (model.*evaluate)(span_of(states), span_of(times), span_of(out));
    };
  };
  nb::class_<Model>(module, "Model")
      .def("__init__", construct<Model>)
      .def("name", [](const Model& model) { return text(model.name()); })
      .def("warnings", [](const Model& model) { return list_of(model.warnings(), text); })
      .def("states", [](const Model& model) { return list_of(model.states(), text); })
      .def("potential", &Model::potential)
      .def("gates", &Model::gates)
      .def("initial_state", &Model::initial_state)
      .def("parameters", &Model::parameters)
      .def("contents",
           [](const Model& model) {
             return list_of(model.parts().held->files(),
                            [](const auto& file) { return nb::bytes(file.second.data(), file.second.size()); });
           })
      .def("rhs", batch(&Model::rhs))
      .def("jacobian", batch(&Model::jacobian))
      .def("trajectory", solve)
      .def("lend", [](const Model& model, Session& session, const nb::bytes& name) {
        session.hold(string_of(name), model.parts().held);
      });
}

void define_trajectory(nb::module_& module) {
  using toolkit::Trajectory;
  nb::class_<Trajectory>(module, "Trajectory")
      .def("times", [](const Trajectory& own) { return copied(own.times()); })
      .def("states", [](const Trajectory& own) { return copied(own.states()); })
      .def("eigenvalues",
           [](const Trajectory& own, Session& session, const nb::callable& poll) {
             std::vector<std::complex<double>> values;
             wait_for(session, poll, [&] { values = own.eigenvalues(); });
             return copied(values);
           })
      .def("diffusion",
           [](const Trajectory& own, Session& session, const nb::callable& poll) {
             double entry = 0;
             wait_for(session, poll, [&] { entry = own.diffusion(); });
             return entry;
           })
      .def("position", &Trajectory::position)
      .def("sites", &Trajectory::sites)
      .def("warnings", [](const Trajectory& own) { return list_of(own.warnings(), text); });
}

void define_scheme(nb::module_& module) {
  using toolkit::Scheme;
  nb::class_<Scheme>(module, "Scheme")
      .def("__init__", construct<Scheme>)
      .def("name", [](const Scheme& scheme) { return text(scheme.name()); })
      .def("description", [](const Scheme& scheme) { return text(scheme.description()); })
      .def("definition", [](const Scheme& scheme) { return text(scheme.parts().bare.definition); })
      .def("order", &Scheme::order)
      .def("real_axis_limit", &Scheme::real_axis_limit)
      .def("imaginary_axis_limit", &Scheme::imaginary_axis_limit)
      .def("growth",
           [](const Scheme& scheme, const Flat<const std::complex<double>>& z) {
             std::vector<double> growths;
             growths.reserve(z.size());
             {
               const nb::gil_scoped_release unlocked;
               for (const std::complex<double> point : span_of(z)) growths.push_back(scheme.growth(point));
             }
             return copied(growths);
           })
      .def("amplification",
           [](const Scheme& scheme, const toolkit::Model& model, const Flat<const double>& y, double dt,
              double diffusion) { return copied(scheme.amplification(model, span_of(y), dt, diffusion).values); });
}

}  // namespace

void define_objects(nb::module_& module) {
  define_trajectory(module);
  define_model(module);
  define_scheme(module);
  module.def("is_builtin_model", [](const nb::bytes& name) { return is_builtin_model(string_of(name)); });
}

}  // namespace dtcrit::python
