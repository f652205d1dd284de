#pragma once

#include <nanobind/nanobind.h>

#include "python/bindings/session.hpp"

namespace dtcrit::python {

namespace nb = nanobind;

/// A file's name need not be UTF-8.
inline nb::str text(std::string_view bytes) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "replace"));
}

inline std::string string_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

template <class Range, class Convert>
nb::list list_of(const Range& range, Convert convert) {
  nb::list list;
  for (const auto& item : range) list.append(convert(item));
  return list;
}

/// Other Python threads run meanwhile, and Ctrl-C is heard.
inline void wait_for(Session& session, const nb::callable& poll, const std::function<void()>& work) {
  const nb::gil_scoped_release unlocked;
  session.supervise(work, [&](const std::string& progress) {
    const nb::gil_scoped_acquire locked;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    poll(text(progress));
  });
}

}  // namespace dtcrit::python
