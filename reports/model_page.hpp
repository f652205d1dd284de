#pragma once

#include "analysis/accuracy/advice.hpp"
#include "analysis/stiffness/explanation.hpp"
#include "reports/html.hpp"

namespace dtcrit {

/// The study of accuracy behind a recommendation. It may end sooner than the study of stability.
struct AdvisedStudy {
  Study study;
  Advice advice;
};

/// What `dtcrit report` shows of one model. The answer and the explanation are for the first scheme.
Page model_page(const Study& study, std::span<const Scheme> schemes, const Analysis& analysis,
                const Explanation& explanation, const std::optional<AdvisedStudy>& advised);

}  // namespace dtcrit
