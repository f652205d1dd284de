/// dtcrit._core: runs commands, and turns their results into Python's values. python/dtcrit/_core.pyi has the types.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>
#include <unistd.h>

#include <algorithm>
#include <complex>
#include <iostream>

#include "analysis/toolkit/parts.hpp"
#include "app/command.hpp"
#include "python/bindings/conversions.hpp"
#include "python/bindings/objects.hpp"
#include "reports/html.hpp"
#include "reports/problem_file.hpp"

namespace dtcrit::python {
namespace {

nb::dict dict_of(std::initializer_list<std::pair<const char*, nb::object>> members) {
  nb::dict dict;
  for (const auto& [key, value] : members) dict[key] = value;
  return dict;
}

std::vector<std::string> words_of(const std::vector<nb::bytes>& arguments) {
  std::vector<std::string> words;
  words.reserve(arguments.size());
  for (const nb::bytes& argument : arguments) words.push_back(string_of(argument));
  return words;
}

int run(Session& session, const std::vector<nb::bytes>& arguments, const nb::callable& poll) {
  const std::vector<std::string> words = words_of(arguments);
  int status = 0;
  wait_for(session, poll, [&] { status = session.run(words); });
  return status;
}

/// `function` takes the problem as JSON, and returns its rows as text, why it failed if it did, and its last lines. The
/// caller keeps it alive, so that the session holds nothing of Python's.
void use_solver(Session& session, nb::handle function, bool takes_end_time, bool takes_dx) {
  const ExternalSolver solver = [function](const SolverRequest& request) {
    const std::string problem = problem_text(request);
    const nb::gil_scoped_acquire locked;
    const nb::object answer = function(text(problem));
    SolverOutput output{parse_traces(nb::cast<std::string>(answer[0])), false,
                        nb::cast<std::vector<std::string>>(answer[2])};
    if (const auto fault = nb::cast<std::string>(answer[1]); !fault.empty()) output.fault = fault;
    return output;
  };
  session.use_solver({.solver = solver, .settings = {}, .takes_end_time = takes_end_time, .takes_dx = takes_dx});
}

nb::object cell_of(const Entry& entry) {
  if (entry.number) return nb::float_(*entry.number);
  return entry.text.empty() ? nb::none() : nb::object(text(entry.text));
}

nb::object rendered_report(const Session& session) {
  if (!session.report()) return nb::none();
  const Report& report = *session.report();
  std::vector<std::size_t> keyed;
  for (std::size_t column = 0; column < report.table.columns.size(); ++column) {
    if (!report.table.columns[column].key.empty()) keyed.push_back(column);
  }
  const auto row_of = [&](const std::vector<Entry>& row) {
    return list_of(keyed, [&](std::size_t column) { return cell_of(row[column]); });
  };
  return dict_of(
      {{"json", text(render(report, Format::Json, session.command_line()))},
       {"text", text(render(report, Format::Table, session.command_line()))},
       {"html", text(html_fragment(report))},
       {"columns", list_of(keyed, [&](std::size_t column) { return text(report.table.columns[column].key); })},
       {"rows", list_of(report.table.rows, row_of)}});
}

nb::object numpy_array(const Array& array) {
  // Without an owner, the values are copied.
  const auto copied = [&]<class Number>(const Number* first) -> nb::object {
    return nb::ndarray<nb::numpy, Number>(const_cast<Number*>(first), array.shape.size(), array.shape.data()).cast();
  };
  return array.is_complex ? copied(reinterpret_cast<const std::complex<double>*>(array.values.data()))
                          : copied(array.values.data());
}

nb::object named_arrays(Session& session, const std::string& name, const nb::callable& poll) {
  const auto named = std::ranges::find(session.arrays(), name, &NamedArrays::name);
  if (named == session.arrays().end()) throw nb::key_error(name.c_str());
  std::vector<Array> arrays;
  wait_for(session, poll, [&] { arrays = named->make(); });
  return named->is_list ? list_of(arrays, numpy_array) : numpy_array(arrays.at(0));
}

nb::dict described_label(const Label& label) {
  return dict_of({{"text", text(label.text)}, {"has_formulas", nb::bool_(label.has_formulas)}});
}

nb::dict described_panel(const Panel& panel) {
  const auto axis = [](const Axis& own) {
    const auto tick = [](const auto& one) { return nb::make_tuple(one.first, text(one.second)); };
    return dict_of({{"label", described_label(own.label)},
                    {"logarithmic", nb::bool_(own.logarithmic)},
                    {"range", nb::cast(own.range)},
                    {"ticks", list_of(own.ticks, tick)}});
  };
  const auto series = [](const Series& own) {
    return dict_of({{"title", described_label(own.title)},
                    {"style", text(name_of(own.style))},
                    {"colour", nb::int_(own.colour)},
                    {"rows", nb::cast(own.rows)}});
  };
  return dict_of({{"x", axis(panel.x)},
                  {"y", axis(panel.y)},
                  {"series", list_of(panel.series, series)},
                  {"equal_scales", nb::bool_(panel.equal_scales)},
                  {"colour_label", text(panel.colour_label)},
                  {"title", text(panel.title)}});
}

nb::object described_figure(Session& session, const nb::callable& poll) {
  if (!session.figure()) return nb::none();
  Figure figure;
  wait_for(session, poll, [&] { figure = session.figure()(); });
  return dict_of({{"title", text(figure.title)},
                  {"panels", list_of(figure.panels, described_panel)},
                  {"columns", nb::int_(figure.columns)},
                  {"size", nb::cast(figure.size)},
                  {"shade", text(shade)},
                  {"palette", list_of(palette, text)}});
}

/// Of a command; or of "Model", "Scheme" or "trajectory".
std::vector<Option> options_taken_by(const std::string& name) {
  for (const Command& command : all_commands()) {
    if (command.name == name) return command.all_options();
  }
  const std::vector<std::string> names = name == "Model"    ? toolkit::model_option_names()
                                         : name == "Scheme" ? toolkit::scheme_option_names()
                                                            : toolkit::trajectory_option_names();
  std::vector<Option> options;
  for (const SettingKey& key : setting_keys()) {
    if (std::ranges::count(names, key.name) > 0)
      options.push_back({std::string(key.name), std::string(key.placeholder), std::string(key.help)});
  }
  return options;
}

nb::list options_of(const std::string& name) {
  return list_of(options_taken_by(name), [](const Option& option) {
    return dict_of(
        {{"name", text(option.name)}, {"placeholder", text(option.placeholder)}, {"help", text(option.help)}});
  });
}

void raise_input_failure(const std::exception_ptr& failure, void* type) {
  const auto raise = [type](const std::vector<InputError>& errors, bool is_of_output = false) {
    const nb::list described = list_of(errors, [&](const InputError& error) {
      return nb::make_tuple(text(error.what()), text(error.where().file), error.where().line, is_of_output);
    });
    PyErr_SetObject(static_cast<PyObject*>(type), described.ptr());
  };
  try {
    std::rethrow_exception(failure);
  } catch (const InputErrors& errors) {
    raise(errors.all());
  } catch (const OutputError& error) {
    raise({error}, true);
  } catch (const InputError& error) {
    raise({error});
  }
}

void define(nb::module_& module) {
  const nb::exception<SolverError> solver_failure(module, "SolverFailure");
  PyObject* const input_failure = PyErr_NewException("dtcrit._core.InputFailure", nullptr, nullptr);
  module.attr("InputFailure") = nb::handle(input_failure);
  nb::register_exception_translator(raise_input_failure, input_failure);

  nb::class_<Session>(module, "Session")
      .def(nb::init<>())
      .def("use_solver", use_solver)
      .def("run", run)
      .def("report", rendered_report)
      .def("output", [](const Session& session) { return text(session.output()); })
      .def("take_warnings", [](Session& session) { return list_of(session.take_warnings(), text); })
      .def("array_names",
           [](const Session& session) {
             return list_of(session.arrays(), [](const NamedArrays& named) { return text(named.name); });
           })
      .def("arrays", named_arrays)
      .def("figure", described_figure);
  define_objects(module);
  module.def("version", version);
  module.def("options_of", options_of);
  module.def("main", [](const std::vector<nb::bytes>& arguments) {
    return run_command_line(words_of(arguments), {std::cout, std::cerr, isatty(STDERR_FILENO) == 1});
  });
}

}  // namespace
}  // namespace dtcrit::python

NB_MODULE(_core, module) { dtcrit::python::define(module); }
