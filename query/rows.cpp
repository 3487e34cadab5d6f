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

std::optional<std::uint64_t> bits_per_second(std::optional<float> bytes) {
  constexpr double kMost = 1e18;
  if (!bytes || !(*bytes >= 0 && *bytes < kMost)) return std::nullopt;
  return static_cast<std::uint64_t>(std::llround(8.0 * *bytes));
}

std::string vertex_name(const spf::VertexKey& vertex) {
  return (vertex.network ? "lan:" : "") + dotted_quad(vertex.id) +
         (vertex.interface != 0 ? '%' + std::to_string(vertex.interface) : "");
}

Columns route_columns() {
  return {{"root", Type::router},
          {"prefix", Type::text},
          {"type", Type::text},
          {"cost", Type::integer},
          {"type2_cost", Type::integer, kOrNull},
          {"nexthops", Type::text_list}};
}

void list_routes(Listing& listing, const Root& root, std::span<const Route> routes) {
  for (const Route& route : routes) {
    add_route_cells(listing.router(root.router, root.domain).prefix(route.prefix), route);
    listing.end_row(root.domain);
  }
}

Columns change_columns() {
  return {{"time", Type::decimal},
          {"root", Type::router},
          {"prefix", Type::text},
          {"change", Type::text},
          {"type", Type::text, kOrNull},
          {"cost", Type::integer, kOrNull},
          {"type2_cost", Type::integer, kOrNull},
          {"nexthops", Type::text_list, kOrNull},
          {"old_cost", Type::integer, kOrNull},
          {"old_nexthops", Type::text_list, kOrNull}};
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

Columns work_columns() {
  return {{"time", Type::decimal},      {"lsas", Type::integer},    {"routes", Type::integer},
          {"full_runs", Type::integer}, {"repairs", Type::integer}, {"graph_ms", Type::decimal},
          {"spf_ms", Type::decimal}};
}

void add_work_cells(Listing& listing, Timestamp time, const BatchStats& stats) {
  listing.decimal(epoch_seconds(time)).number(stats.changes).number(stats.route_deltas);
  listing.number(stats.full_runs).number(stats.repairs);
  const auto milliseconds = [](std::chrono::duration<double, std::milli> span) {
    return fmt::format("{:.3f}", span.count());
  };
  listing.decimal(milliseconds(stats.feed_time + stats.graph_time)).decimal(milliseconds(stats.route_time));
}

std::string_view lsa_type_name(const lsdb::Key& key) {
  return tlv::lsa_name(version_of(key.protocol), key.type, key.id);
}

std::string lsa_type_text(const lsdb::Key& key) {
  return key.protocol == Protocol::ospfv2 ? std::to_string(key.type) : fmt::format("0x{:04x}", key.type);
}

LsaSource lsas_of(const Selection& selection) {
  return [selection](const std::function<void(const StoredLsa&)>& visit) {
    selection.view().for_each_lsa(
        [&](const StoredLsa& stored) {
          if (selection.admits(stored.key.domain())) visit(stored);
        },
        selection.instance());
  };
}

}  // namespace weir::query
