#include "tests/spf/compare.hpp"

#include <map>
#include <set>

namespace weir::spf {
namespace {

std::string text(const Route& route) {
  std::string row = to_string(route.prefix) + ' ' + std::string(to_string(route.type)) + ' ' +
                    std::to_string(route.cost) + ' ' + std::to_string(route.type2_cost);
  for (const NextHop& hop : *route.next_hops) {
    row += " (" + to_string(hop.address) + ' ' + to_string(hop.neighbor) + ' ' + to_string(hop.interface) + ')';
  }
  return row;
}

std::string text(const LinkName& link) {
  return "area " + to_string(link.area) + ' ' + to_string(link.router) + " to " + dotted_quad(link.neighbor) + " on " +
         to_string(link.local) + " type " + std::to_string(raw(link.type));
}

std::string text(const Drain& drain) {
  return text(drain.link) + ' ' + std::string(to_string(drain.state)) + ": " + explain(drain) +
         (drain.ambiguous ? " (ambiguous)" : "");
}

/// A link's status without its TE attributes.
struct LinkRow {
  LinkName link;
  Metric metric;
  bool adjacent;
  bool shut_down;
  bool operator==(const LinkRow&) const = default;
};

std::vector<LinkRow> sorted_rows(const std::vector<LinkStatus>& links) {
  std::vector<LinkRow> rows;
  rows.reserve(links.size());
  for (const LinkStatus& status : links)
    rows.push_back({status.link, status.metric, status.adjacent, status.shut_down});
  std::ranges::sort(rows, {}, &LinkRow::link);
  return rows;
}

std::string text(const LinkRow& status) {
  return text(status.link) + " metric " + std::to_string(raw(status.metric)) + (status.adjacent ? " adjacent" : "") +
         (status.shut_down ? " shut down" : "");
}

template <typename Row>
std::string differing_rows(const std::vector<Row>& actual, const std::vector<Row>& expected) {
  if (actual == expected) return {};
  std::map<std::string, int> surplus;
  for (const Row& row : actual) ++surplus[text(row)];
  for (const Row& row : expected) --surplus[text(row)];
  std::string report = "the rows or their order differ\n";
  constexpr std::size_t kEnough = 1000;
  for (const auto& [row, count] : surplus) {
    if (count != 0 && report.size() < kEnough) report += (count > 0 ? "  actual:   " : "  expected: ") + row + '\n';
  }
  return report;
}

}  // namespace

std::string differences(const std::vector<Route>& actual, const std::vector<Route>& expected) {
  return differing_rows(actual, expected);
}

std::string differences(const std::vector<Drain>& actual, const std::vector<Drain>& expected) {
  std::vector<Drain> by_paths = actual;
  for (std::size_t at = 0; at < std::min(actual.size(), expected.size()); ++at) {
    const auto depends = [](const Drain& drain) { return drain.reason == DrainReason::route_depends_on_it; };
    const bool free_of_paths = expected[at].state != DrainState::last_resort || depends(expected[at]);
    if (depends(actual[at]) && free_of_paths && actual[at].link == expected[at].link) by_paths[at] = expected[at];
  }
  return differing_rows(by_paths, expected);
}

std::string differences(const std::vector<LinkStatus>& actual, const std::vector<LinkStatus>& expected) {
  return differing_rows(sorted_rows(actual), sorted_rows(expected));
}

std::string wrong_deltas(const std::vector<Route>& before, const std::vector<RouteDelta>& deltas,
                         const std::vector<Route>& after) {
  std::map<Prefix, std::optional<Route>> table;
  for (const Route& route : before) table[route.prefix] = route;
  std::set<Prefix> seen;
  for (const RouteDelta& delta : deltas) {
    if (delta.before == delta.after) return "a delta changes nothing";
    if (!seen.insert(delta.prefix()).second) return "two deltas for " + to_string(delta.prefix());
    std::optional<Route>& row = table[delta.prefix()];
    if (row != delta.before) return "a delta starts from the wrong route to " + to_string(delta.prefix());
    row = delta.after;
  }
  std::vector<Route> result;
  for (const auto& [prefix, route] : table) {
    if (route) result.push_back(*route);
  }
  return differences(result, after);
}

}  // namespace weir::spf
