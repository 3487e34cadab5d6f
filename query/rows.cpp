// The rows of routes, their changes and links.
#include "query/rows.hpp"

#include <fmt/format.h>

#include <cmath>

#include "tlv/names.hpp"

namespace weir::query {
namespace {

/// The columns `type cost type2_cost nexthops`.
void add_route_cells(Listing& listing, const Route& route) {
  listing.text(to_string(route.type)).number(route.cost);
  listing.number(route.type == RouteType::ext2 ? std::optional(route.type2_cost) : std::nullopt).hops(route.next_hops);
}

void count_routes(Listing& listing, const Root& root, std::span<const Route> routes) {
  listing.router(root.router, root.domain).number(routes.size());
  for (const RouteType type : {RouteType::intra, RouteType::inter, RouteType::ext1, RouteType::ext2}) {
    listing.number(static_cast<std::uint64_t>(std::ranges::count(routes, type, &Route::type)));
  }
  listing.end_row(root.domain);
}

}  // namespace

std::string epoch_seconds(Timestamp time) {
  const auto microseconds = std::chrono::floor<std::chrono::microseconds>(time).count();
  return fmt::format("{}.{:06}", microseconds / 1'000'000, microseconds % 1'000'000);
}

Listing& add_interface(Listing& listing, const Interface& local) {
  return local.value != 0 ? listing.text(to_string(local)) : listing.none();
}

Listing& add_neighbor(Listing& listing, const LinkName& link, DomainId domain) {
  return link.type == tlv::LinkType::transit ? listing.quad(link.neighbor)
                                             : listing.router(RouterId{link.neighbor}, domain);
}

Listing& add_link_name(Listing& listing, const LinkName& link, DomainId domain) {
  return add_interface(add_neighbor(listing.router(link.router, domain), link, domain), link.local);
}

std::optional<std::uint64_t> bits_a_second(std::optional<float> bytes) {
  constexpr double kMost = 1e18;
  if (!bytes || !(*bytes >= 0 && *bytes < kMost)) return std::nullopt;
  return static_cast<std::uint64_t>(std::llround(8.0 * *bytes));
}

std::string vertex_name(const spf::VertexKey& vertex) {
  return (vertex.network ? "lan:" : "") + dotted_quad(vertex.id) +
         (vertex.interface != 0 ? '%' + std::to_string(vertex.interface) : "");
}

Columns route_columns(bool summary) {
  return summary ? Columns{"root", "routes", "intra", "inter", "ext1", "ext2"}
                 : Columns{"root", "prefix", "type", "cost", "type2_cost", "nexthops"};
}

void list_routes(Listing& listing, const Root& root, std::span<const Route> routes, bool summary) {
  if (summary) return count_routes(listing, root, routes);
  for (const Route& route : routes) {
    add_route_cells(listing.router(root.router, root.domain).prefix(route.prefix), route);
    listing.end_row(root.domain);
  }
}

Columns change_columns() {
  return {"time", "root", "prefix", "change", "type", "cost", "type2_cost", "nexthops", "old_cost", "old_nexthops"};
}

void add_change_cells(Listing& listing, std::string_view time, const Root& root, const RouteDelta& delta) {
  const auto& [before, after] = delta;
  listing.decimal(time).router(root.router, root.domain).prefix(delta.prefix());
  listing.text(!before ? "add" : after ? "change" : "remove");
  if (after) {
    add_route_cells(listing, *after);
  } else {
    listing.none().none().none().none();
  }
  if (before) {
    listing.number(before->cost).hops(before->next_hops);
  } else {
    listing.none().none();
  }
}

Columns work_columns() { return {"time", "lsas", "routes", "full_runs", "repairs", "graph_ms", "spf_ms"}; }

void add_work_cells(Listing& listing, Timestamp time, const BatchStats& stats) {
  listing.decimal(epoch_seconds(time)).number(stats.changes).number(stats.route_deltas);
  listing.number(stats.full_runs).number(stats.repairs);
  const auto milliseconds = [](std::chrono::duration<double, std::milli> span) {
    return fmt::format("{:.3f}", span.count());
  };
  listing.decimal(milliseconds(stats.feed_time + stats.graph_time)).decimal(milliseconds(stats.route_time));
}

Columns link_columns() {
  return {"router", "neighbor", "local", "type", "metric", "state", "te_metric", "bandwidth", "admin_group", "area"};
}

void list_links(Listing& listing, DomainId domain, std::span<const LinkStatus> links) {
  for (const LinkStatus& status : links) {
    const LinkName& link = status.link;
    const tlv::TeLink te = status.te.value_or(tlv::TeLink{});
    add_link_name(listing, link, domain).text(tlv::to_string(link.type));
    listing.number(raw(status.metric)).text(!status.adjacent ? "one-way" : status.shut_down ? "shutdown" : "up");
    listing.number(te.metric).number(bits_a_second(te.max_bandwidth)).number(te.admin_group);
    listing.quad(raw(link.area)).end_row(domain);
  }
}

}  // namespace weir::query
