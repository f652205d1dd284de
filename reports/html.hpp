#pragma once

#include "reports/figure.hpp"
#include "reports/report.hpp"

namespace dtcrit {

struct Page {
  std::string title;
  std::vector<std::string> answer;  ///< paragraphs
  std::vector<std::string> warnings{};
  std::vector<std::pair<std::string, Figure>> figures{};  ///< with captions
  std::vector<std::pair<std::string, Report>> tables{};   ///< with headings
  std::string command{};
  std::vector<std::string> details{};  ///< paragraphs after the answer and the warnings
  /// HTML, to be shown in the place of the last figure where scripts run.
  std::string slider{};
};

/// One file that needs no network. Throws InputError if gnuplot fails.
std::string html_page(const Page& page);

/// One report's prose and table, for a page that has a style of its own, such as a notebook.
std::string html_fragment(const Report& report);

}  // namespace dtcrit
