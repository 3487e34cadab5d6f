#include "tools/http/endpoints.hpp"

#include "tools/listings/path_report.hpp"
#include "tools/listings/ranking_report.hpp"
#include "tools/listings/rows.hpp"
#include "tools/listings/what_if_report.hpp"

namespace weir::http {
namespace {

using Body = Endpoint::Body;
using Kind = Parameter::Kind;

Parameter flag(std::string_view name, std::string_view description) { return {name, description, {}, Kind::flag}; }

Parameter format() {
  return {"format", "Default: json.", {listings::kFormatNames.rbegin(), listings::kFormatNames.rend()}};
}
Parameter metrics() { return {"metrics", "The view of the metrics. Default: enforced.", {"enforced", "advertised"}}; }
Parameter instance() { return {"instance", "Only this instance.", {}, Kind::number}; }
Parameter protocol() { return {"protocol", "Only this protocol.", protocol_names()}; }
Parameter roots() {
  return {.name = "root", .description = "A router ID, or all.", .required = true, .repeatable = true};
}

/// Rows that each belong to a domain.
Endpoint listing(const std::string& name, const std::string& summary, void (*answer)(Call&),
                 std::vector<Parameter> parameters, std::vector<listings::Columns> shapes, Load load = Load::listing) {
  parameters.insert(parameters.end(), {instance(), protocol(), format()});
  for (listings::Columns& columns : shapes) columns.insert(columns.end(), {"instance", "protocol"});
  return {"GET", "/api/v1/" + name, summary, answer, load, std::move(parameters), Body::rows, std::move(shapes)};
}

Endpoint object(const std::string& path, const std::string& summary, void (*answer)(Call&),
                const listings::Columns& members) {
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

Parameter list(std::string_view name, std::string_view description) {
  return {.name = name, .description = description, .repeatable = true};
}

std::vector<Parameter> with_changes(std::vector<Parameter> parameters) {
  parameters.insert(parameters.end(),
                    {list("shutdown", "A:B, A:B:LOCAL, A:B:all, or a router: suppose that it is shut down."),
                     list("fail", "The same: suppose that it fails."),
                     list("cost", "A:B=N: suppose that A's cost on the link is N."), metrics()});
  return parameters;
}

Endpoint what_if(bool posted) {
  const Parameter part{"list",
                       "Default: changes, or without a root the verdicts.",
                       {listings::kWhatIfParts.begin(), listings::kWhatIfParts.end()}};
  std::vector<listings::Columns> shapes;
  for (std::size_t at = 0; at < listings::kWhatIfParts.size(); ++at)
    shapes.push_back(listings::what_if_columns(listings::WhatIfPart(at)));
  if (posted)
    return by_post(
        listing("whatif", "The same, for lists too long for a URL", post_what_if, {part, metrics()}, shapes));
  return listing("whatif", "What would follow if links were shut down, failed or re-costed", get_what_if,
                 with_changes({list("root", "A router ID, or all."), part}), shapes);
}

Endpoint path() {
  return listing("path", "The hops from one router to another, with every equal-cost branch", get_path,
                 with_changes({{.name = "from", .description = "A router ID.", .required = true},
                               {.name = "to", .description = "A router ID, or an address.", .required = true},
                               {"bandwidth", "Bits a second that each link must have unreserved, such as 10G."},
                               {"priority", "At which the bandwidth counts. Default: 7.", {}, Kind::number},
                               {"include-any", "A mask of administrative groups, one of which each link must have."},
                               {"include-all", "The same, all of which it must have."},
                               {"exclude-any", "The same, none of which it may have."},
                               flag("te-metric", "Go by the TE metric."),
                               flag("strict", "Give up no constraint.")}),
                 {listings::path_columns()});
}

/// These serve the page, and may change with it.
Endpoint for_page(const std::string& name, const std::string& summary, void (*answer)(Call&),
                  std::vector<Parameter> parameters) {
  parameters.insert(parameters.end(), {instance(), protocol()});
  return {"GET",
          "/api/v1/" + name,
          summary + ". Its form may change with the page",
          answer,
          Load::listing,
          std::move(parameters),
          Body::object,
          {{}}};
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
              {listings::route_columns(), listings::route_columns(true)}),
      listing("lookup", "The longest match for an address: no row if there is no route", get_lookup,
              {one_root, address, metrics()}, {listings::route_columns()}, Load::brief),
      listing("costs", "The cost from each root to each BGP next hop", get_costs, {roots(), hops, metrics()},
              {cost_columns()}),
      by_post(listing("costs", "The same, for lists too long for a URL", post_costs, {metrics()}, {cost_columns()})),
      listing("lsdb", "The link-state database", get_lsdb,
              {flag("detail", "Decode each LSA."), flag("summary", "Count the LSAs by area and type.")},
              {listings::lsdb_columns({}), listings::lsdb_columns({.detail = true}),
               listings::lsdb_columns({.summary = true})}),
      listing("drains", "The state of each link in graceful shutdown", get_drains,
              {link, flag("check", "Answer with status 409 unless the links may be pulled."),
               flag("summary", "Count the links by state.")},
              {listings::drain_columns(), listings::drain_columns(true)}),
      listing("links", "Each direction of each link", get_links, {metrics()}, {listings::link_columns()}),
      what_if(false),
      what_if(true),
      listing("whatif/each-link", "Every link, ranked by what its loss would cut off or move", get_each_link,
              {list("root", "A router ID. Default: all."), metrics()}, {listings::ranking_columns()}),
      path(),
      listing("search", "Routers by ID or name, and who advertises an address or prefix", get_search,
              {{.name = "q", .description = "What to look for.", .required = true}}, {search_columns()}),
      for_page("map", "The routers and links to draw", get_map,
               {list("focus", "Routers and LANs that must be on it."),
                list("open", "Those whose spokes are not folded."), metrics()}),
      for_page("map/drains", "The count of each drain state, and the links that most need attention", get_map_drains,
               {}),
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
