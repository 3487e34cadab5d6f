#include "tools/http/endpoints.hpp"

#include "tools/cli/rows.hpp"

namespace weir::http {
namespace {

using Body = Endpoint::Body;
using Kind = Parameter::Kind;

Parameter flag(std::string_view name, std::string_view description) { return {name, description, {}, Kind::flag}; }

Parameter format() { return {"format", "Default: json.", {"json", "tsv", "table"}}; }
Parameter metrics() { return {"metrics", "The view of the metrics. Default: enforced.", {"enforced", "advertised"}}; }
Parameter instance() { return {"instance", "Only this instance.", {}, Kind::number}; }
Parameter protocol() { return {"protocol", "Only this protocol.", cli::protocol_names()}; }
Parameter roots() {
  return {.name = "root", .description = "A router ID, or all.", .required = true, .repeatable = true};
}

/// Rows that each belong to a domain.
Endpoint listing(const std::string& name, const std::string& summary, void (*answer)(Call&),
                 std::vector<Parameter> parameters, std::vector<cli::Columns> shapes, Load load = Load::listing) {
  parameters.insert(parameters.end(), {instance(), protocol(), format()});
  for (cli::Columns& columns : shapes) columns.insert(columns.end(), {"instance", "protocol"});
  return {"GET", "/api/v1/" + name, summary, answer, load, std::move(parameters), Body::rows, std::move(shapes)};
}

Endpoint object(const std::string& path, const std::string& summary, void (*answer)(Call&),
                const cli::Columns& members) {
  return {.method = "GET", .path = path, .summary = summary, .answer = answer, .shapes = {members}};
}

Endpoint by_post(Endpoint endpoint) {
  endpoint.method = "POST";
  return endpoint;
}

Endpoint events() {
  return {"GET",
          "/api/v1/events",
          "Server-sent events, each with one JSON object as its data",
          get_events,
          Load::events,
          {{.name = "type",
            .description = "Only these events. A missed event is always sent.",
            .choices = {kEventNames.begin(), kEventNames.end()},
            .repeatable = true},
           {"after", "Resume after this ID, or from the start. The header Last-Event-ID overrides it."},
           {.name = "root", .description = "Only the route events of this watched root, or all.", .repeatable = true},
           {"metrics", "Only the route events of roots watched in this view.", metrics().choices},
           instance(),
           protocol()},
          Body::events};
}

std::vector<Endpoint> make_endpoints() {
  const Parameter one_root{.name = "root", .description = "A router ID.", .required = true};
  const Parameter address{.name = "address", .description = "IPv4 or IPv6.", .required = true};
  const Parameter hops{.name = "nexthop", .description = "IPv4 or IPv6.", .required = true, .repeatable = true};
  const Parameter link{"link", "A:B or A:B:LOCAL: only the links between two routers, or a router and a LAN."};
  Endpoint health = object("/healthz", "Whether the process serves", get_health, {"status"});
  health.open = true;
  return {
      listing("routes", "Routing tables", get_routes,
              {roots(), metrics(), flag("summary", "Count the routes by type.")},
              {cli::route_columns(), cli::route_columns(true)}),
      listing("lookup", "The longest match for an address: no row if there is no route", get_lookup,
              {one_root, address, metrics()}, {cli::route_columns()}, Load::brief),
      listing("costs", "The cost from each root to each BGP next hop", get_costs, {roots(), hops, metrics()},
              {cost_columns()}),
      by_post(listing("costs", "The same, for lists too long for a URL", post_costs, {metrics()}, {cost_columns()})),
      listing("lsdb", "The link-state database", get_lsdb,
              {flag("detail", "Decode each LSA."), flag("summary", "Count the LSAs by area and type.")},
              {cli::lsdb_columns({}), cli::lsdb_columns({.detail = true}), cli::lsdb_columns({.summary = true})}),
      listing("drains", "The state of each link in graceful shutdown", get_drains,
              {link, flag("check", "Answer with status 409 unless the links may be pulled."),
               flag("summary", "Count the links by state.")},
              {cli::drain_columns(), cli::drain_columns(true)}),
      listing("links", "Each direction of each link", get_links, {metrics()}, {cli::link_columns()}),
      listing("neighbors", "The service's own OSPF neighbours", get_neighbors, {}, {neighbor_columns()}, Load::brief),
      {"GET",
       "/api/v1/spf-log",
       "Recent SPF runs, and the LSAs that caused each",
       get_spf_log,
       Load::listing,
       {format()},
       Body::rows,
       {spf_log_columns()}},
      events(),
      object("/api/v1/status", "The state of the service", get_status, status_columns()),
      by_post(object("/api/v1/snapshot", "Write the snapshot now", post_snapshot, {"lsas"})),
      object("/api/v1/openapi.json", "This document", get_openapi, {}),
      health,
      object("/readyz", "Whether the database is synchronised and not stale: 503 if not", get_readiness, {"status"}),
      {.method = "GET", .path = "/metrics", .summary = "For Prometheus", .answer = get_metrics, .body = Body::metrics},
  };
}

}  // namespace

const std::vector<Endpoint>& endpoints() {
  // Built on first use, so that the other commands do not pay for it.
  static const std::vector<Endpoint> table = make_endpoints();
  return table;
}

}  // namespace weir::http
