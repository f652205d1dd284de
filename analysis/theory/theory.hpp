#pragma once

#include "analysis/theory/limit.hpp"

namespace dtcrit {

/// The matrix whose leftmost eigenvalue limits a scheme, where the fastest diffusion mode has this damping.
MatrixKind kind_for(const Scheme& scheme, double damping);

/// The scheme whose stability region that matrix's eigenvalues are held against.
Scheme on_test_equation(const Scheme& scheme, const Model& model);

/// The paper's criterion. Empty where it sets no limit. `spectra` must hold kind_for(scheme, damping).
std::optional<Limit> theoretical_limit(const Study& study, const Scheme& scheme, const Spectra& spectra,
                                       double damping);

/// `kinds`, followed by those that the schemes need besides.
std::vector<MatrixKind> with_kinds_for(std::span<const Scheme> schemes, double damping,
                                       std::vector<MatrixKind> kinds = {});

/// The tissue's fastest diffusion mode. On a mesh it takes long to find, so it is left empty unless a scheme has
/// explicit diffusion.
FastestMode fastest_mode_for(const Study& study, std::span<const Scheme> schemes);

}  // namespace dtcrit
