// `weir whatif --each-router`: every router, ranked by the harm that its loss would do.
#include "query/ranking_query.hpp"

namespace weir::query {
namespace {

Columns each_router_columns() { return ranking_columns({{"router", Type::router}}); }

void add_ranked_router(Listing& listing, const RankedFailure& failure) {
  add_harm_cells(listing.router(failure.router, failure.domain), failure.harm);
}

Answer answer_each_router(Context& context) {
  const auto failures = [](const spf::Domain& domain, DomainId /*id*/) { return spf::each_router(domain); };
  return answer_ranking(context, {"failing each router", failures, each_router_columns(), add_ranked_router});
}

}  // namespace

Declaration declare_each_router() {
  return declare_ranking("whatif/each-router", "Every router, ranked by what its loss would cut off or move",
                         each_router_columns(), answer_each_router);
}

}  // namespace weir::query
