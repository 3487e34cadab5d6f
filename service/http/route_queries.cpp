// Answers about routes: whole tables, longest matches, and the costs to BGP next hops.
#include "query/rows.hpp"
#include "service/http/call.hpp"
#include "service/http/parameters.hpp"
#include "spf/routes/routing_table.hpp"

namespace weir::http {
namespace {

/// The root's table is read once, and so computed at most once. An address of the other family needs none.
std::vector<std::optional<Route>> longest_matches(const Engine& engine, const Root& root,
                                                  std::span<const Address> addresses) {
  std::vector<std::optional<Route>> routes(addresses.size());
  if (std::ranges::count(addresses, family_of(root.domain.protocol), &Address::family) == 0) return routes;
  engine.read_table(root, [&](const spf::RoutingTable& table) {
    for (std::size_t at = 0; at < addresses.size(); ++at) routes[at] = table.longest_match(addresses[at]);
  });
  return routes;
}

void add_cost_cells(query::Listing& listing, const std::optional<Route>& route) {
  if (!route) {
    listing.none().none().none().none();
    return;
  }
  listing.prefix(route->prefix).text(to_string(route->type)).number(route->cost);
  listing.number(route->type == RouteType::ext2 ? std::optional(route->type2_cost) : std::nullopt);
}

}  // namespace

void get_routes(Call& call) {
  const query::Selection selection = call.select();
  std::vector<Root> roots = selection.roots(call.query);
  call.warn(selection.gaps());
  call.warn(selection.gaps(roots));
  call.stream([selection, query = call.query, roots = std::move(roots)](const query::Sink& sink, Output& output) {
    query::Listing listing = selection.listing(query.format, query::route_columns(query.summary), sink);
    for (const Root& root : roots) {
      output.require_client();
      query::list_routes(listing, root, selection.engine().routes(root), query.summary);
    }
    listing.close();
  });
}

void get_lookup(Call& call) {
  if (call.query.all_roots)
    throw Error(status::kBadRequest, "root: a look-up needs a router ID. /api/v1/costs takes 'all'");
  const std::vector<Address> address = addresses_of(call.request.parameters, "address");
  const query::Selection selection = call.select();
  const std::vector<Root> roots = selection.roots(call.query);
  call.warn(selection.old_roots(roots));
  call.list(query::route_columns(), selection.domain_columns(), &selection.names(), [&](query::Listing& listing) {
    for (const Root& root : roots) {
      if (const auto route = longest_matches(selection.engine(), root, address).front())
        query::list_routes(listing, root, {&*route, 1});
    }
  });
}

query::Columns cost_columns() { return {"root", "nexthop", "prefix", "type", "cost", "type2_cost"}; }

void get_costs(Call& call) {
  std::vector<Address> hops = addresses_of(call.request.parameters, "nexthop");
  const query::Selection selection = call.select();
  std::vector<Root> roots = selection.roots(call.query);
  call.warn(selection.gaps());
  call.warn(selection.gaps(roots));
  call.stream([selection, format = call.query.format, roots = std::move(roots), hops = std::move(hops)](
                  const query::Sink& sink, Output& output) {
    std::set<std::tuple<InstanceId, RouterId, Family>> routed;
    for (const Root& root : roots) routed.emplace(root.domain.instance, root.router, family_of(root.domain.protocol));
    query::Listing listing = selection.listing(format, cost_columns(), sink);
    for (const Root& root : roots) {
      output.require_client();
      const auto routes = longest_matches(selection.engine(), root, hops);
      for (std::size_t at = 0; at < hops.size(); ++at) {
        // A dual-stack router's other protocol answers for this one.
        if (hops[at].family != family_of(root.domain.protocol) &&
            routed.contains({root.domain.instance, root.router, hops[at].family})) {
          continue;
        }
        add_cost_cells(listing.router(root.router, root.domain).text(to_string(hops[at])), routes[at]);
        listing.end_row(root.domain);
      }
    }
    listing.close();
  });
}

}  // namespace weir::http
