#pragma once

#include "dtcrit/errors.hpp"
#include "lib/space/mesh.hpp"
#include "solvers/setup/settings.hpp"

namespace dtcrit {

struct ModelSource;

/// Which elements a region holds. One that names none takes what the others leave.
struct Claim {
  std::vector<int> tags{};
  std::optional<Region> place{};
  std::optional<std::pair<double, double>> layer{};  ///< from and to, as shares of the tissue's extent in x

  [[nodiscard]] bool takes_the_rest() const { return tags.empty() && !place && !layer; }
};

/// A constant, or an initial state, becomes `factor` times its value, plus `offset`.
struct CellChange {
  std::string name;
  double factor = 1;
  double offset = 0;
  Location where{};
};

struct CellRegion {
  std::string name;
  std::string model;   ///< as the file names it
  std::string source;  ///< a built-in model or a file; empty if the user must give one
  std::vector<CellChange> changes{};
  Claim claim{};
  std::shared_ptr<const ModelSource> loaded{};  ///< if set, `source` is not read
  std::string cell_type{};                      ///< "endo", "mid" or "epi", if the file says so
  /// What the simulator's model has that the built-in one lacks. They are made first, and not to another model.
  std::vector<CellChange> builtin_changes{};
  std::string builtin_changes_are{};  ///< what to call them, if the file asked for them
};

struct ConductionRegion {
  std::string name;
  std::optional<OrthotropicDiffusivity> diffusivity;  ///< empty for that of the settings
  Claim claim{};
  bool is_from_conductivity = false;  ///< so it turns on the surface-to-volume ratio and the capacitance

  [[nodiscard]] bool is_scar() const { return diffusivity && diffusivity->along == 0 && diffusivity->across == 0; }
};

/// A train of square pulses.
struct Electrode {
  std::string name;
  double amplitude = 0;  ///< in mV/ms
  double start = 0;
  double duration = 0;
  std::size_t beats = 1;
  double period = 0;
  std::optional<Region> place{};
  std::vector<std::size_t> nodes{};  ///< as the mesh's file numbers them; they override `place`
  std::size_t site = 0;              ///< electrodes of unknown place lie apart, unless they have the same number here
  bool is_per_volume = false;        ///< its current is, so its amplitude turns on those two as well
};

/// A whole simulation, as its set-up file describes it.
struct Setup {
  std::string file;
  Settings settings{};  ///< its `assumptions` and `notes` say what was taken for granted, and what was not understood
  /// Cell models and conductivities claim elements independently. Later claims win.
  std::vector<CellRegion> cells{};
  std::vector<ConductionRegion> conduction{};
  std::vector<Electrode> electrodes{};
  /// Why there is no mesh, if the simulation has one that could not be read. A spacing must then be given.
  std::string missing_mesh{};
  /// A simulator may be given its stimulus on its command line, and the end time of a file that has none then says
  /// nothing of a beat. While the settings have this end time, that of one whole beat takes its place.
  std::optional<double> provisional_end_time{};
  std::string fault{};  ///< why its simulator fails at every step, if that is known
  /// If there are any, elements with other tags are a bath, and have no cells.
  std::vector<int> muscle_tags{};
  bool bath_lacks_fibres = false;  ///< elements whose fibre direction is zero are a bath
};

/// By the extension, .par, .ini or .toml; or, for an .xml file, by whether it holds Chaste's parameters.
bool is_setup_file(std::string_view path);

/// Nothing that the file names is run, or loaded as a library. Throws InputError.
Setup read_setup(const std::string& path);

/// The same from decoded text. `file` tells the format, and meshes are sought beside it.
Setup parse_setup(const std::string& text, const std::string& file);

}  // namespace dtcrit
