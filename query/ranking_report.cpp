#include "query/ranking_report.hpp"

#include <fmt/format.h>

#include "query/rows.hpp"
#include "spf/graph/domain.hpp"

namespace weir::query {

Columns ranking_columns() { return {"router", "neighbor", "local", "cut_off", "routes_lost", "routes_moved", "area"}; }

std::vector<Root> ranking_roots(const Selection& selection, Query query) {
  query.all_roots |= query.roots.empty();
  std::vector<Root> roots = selection.roots(query);
  std::map<DomainId, std::uint64_t> counts;
  for (const Root& root : roots) ++counts[root.domain];
  std::uint64_t trials = 0;
  for (const auto& entry : counts) {
    selection.engine().read_domain(entry.first, [&](const spf::Domain& domain) {
      for (const auto& area : domain.areas()) trials += entry.second * area->graph().arc_count() / 2;
    });
  }
  constexpr std::uint64_t kMostTrials = 1'000'000'000;
  if (trials <= kMostTrials) return roots;
  throw BadQuestion(fmt::format("each link from {} roots makes {} trials, and the limit is {}: name fewer roots",
                                roots.size(), trials, kMostTrials));
}

void write_ranking(const Query& query, const Selection& selection, std::span<const LinkHarm> harms, const Sink& sink) {
  Listing listing = selection.listing(query.format, ranking_columns(), sink);
  for (const LinkHarm& harm : harms) {
    add_link_name(listing, harm.link, harm.domain)
        .number(harm.cut_off)
        .number(harm.routes_lost)
        .number(harm.routes_moved);
    listing.quad(raw(harm.link.area)).end_row(harm.domain);
  }
  listing.close();
}

}  // namespace weir::query
