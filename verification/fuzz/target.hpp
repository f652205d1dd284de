#pragma once

#include <cstdint>
#include <string>

#include "dtcrit/errors.hpp"

namespace dtcrit {

/// Any input must be read or refused with an InputError. Everything else is a finding.
template <class Read>
int read_or_refuse(const std::uint8_t* data, std::size_t size, Read read) {
  try {
    read(std::string(reinterpret_cast<const char*>(data), size));
  } catch (const InputError&) {
  }
  return 0;
}

}  // namespace dtcrit
