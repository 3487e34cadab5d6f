// `weir whatif --each-link`: every link, ranked by the harm that its loss would do.
#include "query/ranking_query.hpp"
#include "query/rows.hpp"

namespace weir::query {
namespace {

Columns each_link_columns() {
  return ranking_columns({{"router", Type::router}, {"neighbor", Type::router}, {"local", Type::text, kOrNull}},
                         {{"area", Type::text}});
}

void add_ranked_link(Listing& listing, const RankedFailure& failure) {
  add_harm_cells(add_link_name(listing, failure.link, failure.domain), failure.harm).quad(raw(failure.link.area));
}

Answer answer_each_link(Context& context) {
  const auto failures = [](const spf::Domain& domain, DomainId /*id*/) { return spf::each_link(domain); };
  return answer_ranking(context, {"failing each link", failures, each_link_columns(), add_ranked_link});
}

}  // namespace

Declaration declare_each_link() {
  return declare_ranking("whatif/each-link", "Every link, ranked by what its loss would cut off or move",
                         each_link_columns(), answer_each_link);
}

}  // namespace weir::query
