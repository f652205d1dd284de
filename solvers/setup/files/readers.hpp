#pragma once

#include "solvers/setup/setup.hpp"

namespace dtcrit {

inline constexpr std::size_t most_setup_items = 1000;  ///< regions of one kind, or stimuli

Setup parse_carp_setup(const std::string& text, const std::string& file);
Setup parse_monoalg_setup(const std::string& text, const std::string& file);
Setup parse_chaste_setup(const std::string& text, const std::string& file);
Setup parse_own_setup(const std::string& text, const std::string& file);

/// A path in a set-up file is relative to that file.
std::string path_beside(const std::string& file, const std::string& path);

/// Reads a list of nodes: a count, perhaps "intra" or "extra", and the nodes from 0.
std::vector<std::size_t> read_vertex_file(const std::string& path);

}  // namespace dtcrit
