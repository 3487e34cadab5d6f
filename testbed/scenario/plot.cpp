// Plots the drain states over time. Each step has its own panel, because links drain in milliseconds and steps are
// seconds apart.
#include <fmt/format.h>

#include "testbed/scenario/report.hpp"

namespace weir::emulate {
namespace {

using Sample = testbed::DrainLog::Sample;

constexpr int kWidth = 900, kLeft = 80, kRight = 30, kTop = 50, kPanel = 210, kChart = 130;
constexpr std::size_t kMostPanels = 12;
/// One colour for each LinkState, from Okabe and Ito's palette, which colour-blind readers can tell apart.
constexpr std::array<std::string_view, testbed::kLinkStates> kColours{"#009e73", "#e69f00", "#0072b2", "#bbbbbb"};

/// Returns the spacing of an axis's ticks: 1, 2 or 5 times a power of ten, such that about five ticks reach `most`.
std::int64_t tick_for(std::int64_t most) {
  for (std::int64_t power = 1;; power *= 10) {
    for (const std::int64_t factor : {1, 2, 5}) {
      if (6 * factor * power >= most) return factor * power;
    }
  }
}

std::string label(double x, double y, std::string_view anchor, std::string_view text) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", x, y, anchor, text);
}

/// Draws one step's panel. The samples' times count from the step, and the first sample is at time zero.
std::string panel(int top, const std::string& title, std::span<const Sample> samples, std::int64_t most_links) {
  const std::int64_t span = std::max<std::int64_t>(samples.back().time.count() * 6 / 5 + 1, 10);
  const auto x_of = [&](std::int64_t time) {
    return kLeft + static_cast<double>(time * (kWidth - kLeft - kRight)) / static_cast<double>(span);
  };
  const auto y_of = [&](std::int64_t links) {
    return top + kChart - static_cast<double>(links * kChart) / static_cast<double>(most_links);
  };
  std::string svg = fmt::format("<text x='{}' y='{}' font-weight='bold'>{}</text>\n", kLeft, top - 10, title);
  // The areas are stacked by painting the tallest sum first, and each smaller sum over it.
  for (std::size_t states = testbed::kLinkStates; states != 0; --states) {
    svg += fmt::format("<path fill='{}' d='M{},{}", kColours.at(states - 1), kLeft, top + kChart);
    for (const Sample& sample : samples) {
      std::int64_t links = 0;
      for (std::size_t state = 0; state < states; ++state) links += static_cast<std::int64_t>(sample.counts.at(state));
      svg += fmt::format("H{:.1f}V{:.1f}", x_of(sample.time.count()), y_of(links));
    }
    svg += fmt::format("H{}V{}Z'/>\n", kWidth - kRight, top + kChart);
  }
  svg +=
      fmt::format("<path fill='none' stroke='black' d='M{},{}V{}H{}'/>\n", kLeft, top, top + kChart, kWidth - kRight);
  for (std::int64_t time = 0; time <= span; time += tick_for(span)) {
    svg += fmt::format("<path stroke='black' d='M{:.1f},{}v4'/>", x_of(time), top + kChart);
    svg += label(x_of(time), top + kChart + 18, "middle", std::to_string(time));
  }
  for (std::int64_t links = 0; links <= most_links; links += tick_for(most_links)) {
    svg += label(kLeft - 6, y_of(links) + 4, "end", std::to_string(links));
  }
  return svg + label((kLeft + kWidth - kRight) / 2.0, top + kChart + 36, "middle", "milliseconds after the step");
}

}  // namespace

std::string timeline_plot(const Findings& findings) {
  const std::vector<Sample>& timeline = findings.scenario_run.log().timeline();
  std::int64_t most_links = 1;
  for (const Sample& sample : timeline) {
    std::int64_t links = 0;
    for (const std::uint64_t count : sample.counts) links += static_cast<std::int64_t>(count);
    most_links = std::max(most_links, links);
  }
  std::map<testbed::Millis, std::string> titles;
  for (std::size_t number = 0; number < findings.scenario.steps.size(); ++number) {
    const testbed::Step& step = findings.scenario.steps[number];
    const std::optional<testbed::Millis> at = findings.scenario_run.outcomes()[number].at;
    if (!at || step.verb == testbed::Step::Verb::expect) continue;
    std::string& title = titles[*at];
    title += (title.empty() ? fmt::format("At {} s: ", in_seconds(*at)) : ", ") + describe(step);
  }

  std::string body;
  int top = kTop + 20;
  std::size_t panels = 0;
  for (auto step = titles.begin(); step != titles.end(); ++step) {
    const testbed::Millis end = std::next(step) != titles.end() ? std::next(step)->first : testbed::Millis::max();
    std::vector<Sample> samples(1);
    for (const Sample& sample : timeline) {
      if (sample.time <= step->first) samples[0].counts = sample.counts;
      if (sample.time > step->first && sample.time < end) samples.push_back({sample.time - step->first, sample.counts});
    }
    if ((samples.size() == 1 && samples[0].counts == testbed::DrainLog::Counts{}) || ++panels > kMostPanels) continue;
    body += panel(top, step->second, samples, most_links);
    top += kPanel;
  }
  if (panels == 0) body += label(kLeft, top, "start", "No link was shut down.");
  if (panels > kMostPanels)
    body += label(kLeft, top - 10, "start", fmt::format("{} more steps are not drawn.", panels - kMostPanels));

  std::string legend = label(kLeft, 24, "start", "Links that are shut down:");
  for (std::uint8_t state = 0; state < testbed::kLinkStates; ++state) {
    const int x = kLeft + 200 + 130 * state;
    legend += fmt::format("<rect x='{}' y='12' width='14' height='14' fill='{}'/>", x, kColours.at(state));
    legend += label(x + 20, 24, "start", to_string(testbed::LinkState{state}));
  }
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{}' height='{}' font-family='sans-serif' font-size='13'>\n"
      "<rect width='100%' height='100%' fill='white'/>\n{}{}</svg>\n",
      kWidth, top + (panels == 0 || panels > kMostPanels ? 10 : -25), legend, body);
}

}  // namespace weir::emulate
