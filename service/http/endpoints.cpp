#include "service/http/endpoints.hpp"

#include "query/check_rows.hpp"
#include "query/drain_rows.hpp"
#include "query/path_report.hpp"
#include "query/ranking_report.hpp"
#include "query/rows.hpp"
#include "query/what_if_rows.hpp"

namespace weir::http {
namespace {

using Body = Endpoint::Body;
using Kind = Parameter::Kind;

Parameter flag(std::string_view name, std::string_view description) { return {name, description, {}, Kind::flag}; }

Parameter format() { return {"format", "Default: json.", {query::kFormatNames.rbegin(), query::kFormatNames.rend()}}; }
Parameter metrics() { return {"metrics", "The view of the metrics. Default: enforced.", {"enforced", "advertised"}}; }
Parameter instance() { return {"instance", "Only this instance.", {}, Kind::number}; }
Parameter protocol() { return {"protocol", "Only this protocol.", protocol_names()}; }
Parameter roots() { return {.name = "root", .description = "A router, or all.", .required = true, .repeatable = true}; }

/// Rows that each belong to a domain.
Endpoint listing(const std::string& name, const std::string& summary, void (*answer)(Call&),
                 std::vector<Parameter> parameters, std::vector<query::Columns> shapes, Load load = Load::listing) {
  parameters.insert(parameters.end(), {instance(), protocol(), format()});
  for (query::Columns& columns : shapes) columns.insert(columns.end(), {"instance", "protocol"});
  return {"GET", "/api/v1/" + name, summary, answer, load, std::move(parameters), Body::rows, std::move(shapes)};
}

Endpoint object(const std::string& path, const std::string& summary, void (*answer)(Call&),
                const query::Columns& members) {
  return {.method = "GET", .path = path, .summary = summary, .answer = answer, .shapes = {members}};
}

Endpoint by_post(Endpoint endpoint) {
  endpoint.method = "POST";
  return endpoint;
}

/// Its body takes the lists, which may be too long for a URL, and routers' names.
Endpoint posted_form_of(const Endpoint& get) {
  Endpoint post = by_post(get);
  post.summary = "The same, with lists and routers' names in the body";
  for (const auto& [parameter, member] : kBodyMembers) {
    const auto list = std::ranges::find(post.parameters, parameter, &Parameter::name);
    const bool listed = list != post.parameters.end() && list->repeatable;
    if (listed || parameter == "name")
      post.body_members.push_back({std::string(member), std::string(parameter), listed && list->required});
    if (listed) post.parameters.erase(list);
  }
  return post;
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
  parameters.insert(
      parameters.end(),
      {list("shutdown", "A:B, A:B:LOCAL, A:B:all, or a router: suppose that it is shut down."),
       list("fail", "The same: suppose that it fails."), list("cost", "A:B=N: suppose that A's cost on the link is N."),
       list("max-metric", "A router: suppose that it is in max-metric (RFC 6987)."), metrics()});
  return parameters;
}

Parameter accept_loss() { return flag("accept-loss", "Excuse the prefixes that only the routers that go advertise."); }

Endpoint what_if() {
  const Parameter part{"list",
                       "Default: changes, or without a root the verdicts. A table is a page for a person.",
                       {query::kWhatIfParts.begin(), query::kWhatIfParts.end()}};
  std::vector<query::Columns> shapes;
  for (std::size_t at = 0; at < raw(query::WhatIfPart::all); ++at)
    shapes.push_back(query::what_if_columns(query::WhatIfPart(at)));
  Endpoint endpoint = listing(
      "whatif", "What would follow if links and routers were drained, failed or re-costed", get_what_if,
      with_changes(
          {list("root", "A router, or all."), part, accept_loss(),
           flag("check", "Answer with status 409 if a check would refuse afterwards, or a failure loses anything.")}),
      shapes);
  endpoint.whole_object = query::what_if_columns(query::WhatIfPart::all);
  return endpoint;
}

Endpoint check() {
  return listing(
      "check", "Whether links and routers may be pulled together: status 409 if not", get_check,
      {list("link", "A:B or A:B:LOCAL."),
       list("router", "A router's ID or name."),
       accept_loss(),
       {"settle", "Seconds since the last Router-LSA of each router involved. Default: 5.", {}, Kind::number}},
      {query::check_columns()});
}

Endpoint path() {
  return listing("path", "The hops from one router to another, with every equal-cost branch", get_path,
                 with_changes({{.name = "from", .description = "A router's ID or name.", .required = true},
                               {.name = "to", .description = "A router, or an address.", .required = true},
                               {"bandwidth", "Bits a second that each link must have unreserved, such as 10G."},
                               {"priority", "At which the bandwidth counts. Default: 7.", {}, Kind::number},
                               {"include-any", "A mask of administrative groups, one of which each link must have."},
                               {"include-all", "The same, all of which it must have."},
                               {"exclude-any", "The same, none of which it may have."},
                               flag("te-metric", "Go by the TE metric."),
                               flag("strict", "Give up no constraint.")}),
                 {query::path_columns()});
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
  const Parameter one_root{.name = "root", .description = "A router's ID or name.", .required = true};
  const Parameter address{.name = "address", .description = "IPv4 or IPv6.", .required = true};
  const Parameter hops{.name = "nexthop", .description = "IPv4 or IPv6.", .required = true, .repeatable = true};
  const Parameter link{"link", "A:B or A:B:LOCAL: only the links between two routers, or a router and a LAN."};
  Endpoint health = object("/healthz", "Whether the process serves", get_health, {"status"});
  health.open = true;
  std::vector<Endpoint> table{
      listing("routes", "Routing tables", get_routes,
              {roots(), metrics(), flag("summary", "Count the routes by type.")},
              {query::route_columns(), query::route_columns(true)}),
      listing("lookup", "The longest match for an address: no row if there is no route", get_lookup,
              {one_root, address, metrics()}, {query::route_columns()}, Load::brief),
      listing("costs", "The cost from each root to each BGP next hop", get_costs, {roots(), hops, metrics()},
              {cost_columns()}),
      listing("lsdb", "The link-state database", get_lsdb,
              {flag("detail", "Decode each LSA."), flag("summary", "Count the LSAs by area and type.")},
              {query::lsdb_columns({}), query::lsdb_columns({.detail = true}), query::lsdb_columns({.summary = true})}),
      listing(
          "drains", "The state of each link in graceful shutdown", get_drains,
          {link, flag("check", "Answer with status 409 unless the links may be pulled."),
           flag("summary", "Count the links by state."),
           flag("costed-out", "Also list the links at 65535 with no flag, and the routers in max-metric.")},
          {query::drain_columns({}), query::drain_columns({.summary = true}),
           query::drain_columns({.costed_out = true}), query::drain_columns({.summary = true, .costed_out = true})}),
      check(),
      listing("links", "Each direction of each link", get_links, {metrics()}, {query::link_columns()}),
      what_if(),
      listing("whatif/each-link", "Every link, ranked by what its loss would cut off or move", get_each_link,
              {list("root", "A router. Default: all."), metrics()}, {query::ranking_columns()}),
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
  for (const std::string name :
       {"routes", "costs", "lsdb", "drains", "check", "links", "whatif", "whatif/each-link", "path"}) {
    table.push_back(posted_form_of(*std::ranges::find(table, "/api/v1/" + name, &Endpoint::path)));
  }
  return table;
}

}  // namespace

const std::vector<Endpoint>& endpoints() {
  // Built on first use, so that the other commands do not pay for it.
  static const std::vector<Endpoint> table = make_endpoints();
  return table;
}

}  // namespace weir::http
