// `/api/v1/costs`: the cost from each root to each BGP next hop, for a route reflector.
#include "query/context.hpp"
#include "query/parameters.hpp"

namespace weir::query {
namespace {

Columns cost_columns() {
  return {{"root", Type::router},        {"nexthop", Type::text},          {"prefix", Type::text, kOrNull},
          {"type", Type::text, kOrNull}, {"cost", Type::integer, kOrNull}, {"type2_cost", Type::integer, kOrNull}};
}

/// A table that is not watched has to be computed, which addresses of the other family are not worth.
std::vector<std::optional<Route>> longest_matches(const EngineView& view, const Root& root,
                                                  std::span<const Address> addresses) {
  const bool any_in_family = std::ranges::count(addresses, family_of(root.domain.protocol), &Address::family) != 0;
  return any_in_family ? view.longest_matches(root, addresses) : std::vector<std::optional<Route>>(addresses.size());
}

void add_cost_cells(Listing& listing, const std::optional<Route>& route) {
  if (!route) {
    listing.none().none().none().none();
    return;
  }
  listing.prefix(route->prefix).text(to_string(route->type)).number(route->cost);
  listing.number(route->type == RouteType::ext2 ? std::optional(route->type2_cost) : std::nullopt);
}

void write_costs(const Selection& selection, Format format, std::span<const Root> roots, std::span<const Address> hops,
                 Output& output) {
  std::set<std::tuple<InstanceId, RouterId, Family>> routed;
  for (const Root& root : roots) routed.emplace(root.domain.instance, root.router, family_of(root.domain.protocol));
  Listing listing = selection.listing(format, cost_columns(), output.sink());
  for (const Root& root : roots) {
    output.require_reader();
    const auto routes = longest_matches(selection.view(), root, hops);
    for (std::size_t at = 0; at < hops.size(); ++at) {
      // On a dual-stack router, the protocol of the next hop's family gives the row.
      if (hops[at].family != family_of(root.domain.protocol) &&
          routed.contains({root.domain.instance, root.router, hops[at].family})) {
        continue;
      }
      add_cost_cells(listing.router(root.router, root.domain).text(to_string(hops[at])), routes[at]);
      listing.end_row(root.domain);
    }
  }
  listing.close();
}

Answer answer_costs(Context& context) {
  std::vector<Address> hops = addresses_in(context.given(), "nexthop");
  const Selection selection = context.selection();
  std::vector<Root> roots = selection.roots(context.query());
  context.warn(selection.gaps());
  context.warn(selection.gaps(roots));
  return {.write = [selection, format = context.query().format, roots = std::move(roots),
                    hops = std::move(hops)](Output& output) { write_costs(selection, format, roots, hops, output); }};
}

}  // namespace

Declaration declare_costs() {
  return {
      .name = "costs",
      .api_help = "The cost from each root to each BGP next hop",
      .parameters =
          {root_parameter("A router, or all", {}, /*required=*/true),
           {.name = "nexthop", .help = "IPv4 or IPv6", .required = true, .repeatable = true, .body_name = "nexthops"},
           metrics_parameter()},
      .shapes = {cost_columns()},
      .answer = answer_costs};
}

}  // namespace weir::query
