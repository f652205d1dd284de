#pragma once

#include "analysis/scenarios/context.hpp"

/// Scenarios that stand for parts of the user's tissue.
namespace dtcrit {

Drafts surrogate_cables(const ScenarioContext& context);
Drafts other_sites(const ScenarioContext& context);
Drafts colliding_fronts(const ScenarioContext& context);
Drafts beat_at_a_pole(const ScenarioContext& context);
Drafts late_beat(const ScenarioContext& context);
Drafts mesh_patches(const ScenarioContext& context);
Drafts far_corner(const ScenarioContext& context);
Drafts junctions(const ScenarioContext& context);

}  // namespace dtcrit
