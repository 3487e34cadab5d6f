#include "service/http/endpoints.hpp"

#include "query/parameters.hpp"
#include "service/http/parameters.hpp"

namespace weir::http {
namespace {

using Body = Endpoint::Body;

query::Columns with_domain_columns(query::Columns columns) {
  columns.insert(columns.end(), {query::kInstanceColumn, query::kProtocolColumn});
  return columns;
}

Endpoint get_endpoint_for(const query::Declaration& declaration) {
  Endpoint endpoint{.path = std::string("/api/v1/").append(declaration.name),
                    .summary = std::string(declaration.api_help.empty() ? declaration.help : declaration.api_help),
                    .answer = [&declaration](Call& call) { answer_query(declaration, call); },
                    .is_brief = declaration.is_brief,
                    .declaration = &declaration};
  for (const query::Parameter& parameter : declaration.parameters) {
    if (!parameter.command_only) endpoint.parameters.push_back(parameter);
  }
  endpoint.parameters.insert(endpoint.parameters.end(), {instance_parameter(), protocol_parameter()});
  if (declaration.shapes.empty()) return endpoint;
  endpoint.parameters.push_back(format_parameter());
  endpoint.body = Body::rows;
  for (const query::Columns& columns : declaration.shapes) endpoint.shapes.push_back(with_domain_columns(columns));
  return endpoint;
}

/// The repeatable parameters move to the body, since their lists may be too long for a URL.
Endpoint post_endpoint_for(const query::Declaration& declaration) {
  Endpoint endpoint = get_endpoint_for(declaration);
  endpoint.method = "POST";
  endpoint.summary = "The same, with lists and routers' names in the body";
  const auto is_list = [](const query::Parameter& parameter) { return parameter.repeatable; };
  std::ranges::copy_if(endpoint.parameters, std::back_inserter(endpoint.body_parameters), is_list);
  std::erase_if(endpoint.parameters, is_list);
  endpoint.body_parameters.push_back(names_parameter());
  return endpoint;
}

query::Parameters event_parameters() {
  query::Parameter metrics = query::metrics_parameter();
  metrics.api_help = "Only the route events of roots watched in this view";
  return {{.name = "type",
           .help = "Only these events. A missed event is always sent",
           .choices = {kEventNames.begin(), kEventNames.end()},
           .repeatable = true},
          {.name = "after", .help = "Resume after this ID, or from the start. The header Last-Event-ID overrides it"},
          query::root_parameter("Only the route events of this watched root, or all", {}, /*required=*/false),
          {.name = "nexthop", .help = "Only the route events of prefixes that hold this address", .repeatable = true},
          metrics,
          instance_parameter(),
          protocol_parameter()};
}

std::vector<Endpoint> service_endpoints() {
  return {
      {.path = "/api/v1/neighbors",
       .summary = "The service's own OSPF neighbours",
       .answer = get_neighbors,
       .is_brief = true,
       .parameters = {instance_parameter(), protocol_parameter(), format_parameter()},
       .body = Body::rows,
       .shapes = {with_domain_columns(neighbor_columns())}},
      {.path = "/api/v1/spf-log",
       .summary = "Recent SPF runs, and the LSAs that caused each",
       .answer = get_spf_log,
       .parameters = {format_parameter()},
       .body = Body::rows,
       .shapes = {spf_log_columns()}},
      {.path = "/api/v1/events",
       .summary = "Server-sent events, each with one JSON object as its data",
       .answer = get_events,
       .parameters = event_parameters(),
       .body = Body::events},
      {.path = "/api/v1/status",
       .summary = "The state of the service",
       .answer = get_status,
       .is_brief = true,
       .shapes = {status_columns()}},
      {.method = "POST",
       .path = "/api/v1/snapshot",
       .summary = "Write the snapshot now",
       .answer = post_snapshot,
       .shapes = {snapshot_columns()}},
      {.path = "/api/v1/openapi.json", .summary = "This document", .answer = get_openapi},
      {.path = "/healthz",
       .summary = "Whether the process serves",
       .answer = get_health,
       .is_brief = true,
       .shapes = {health_columns()},
       .open = true},
      {.path = "/readyz",
       .summary = "Whether the database is synchronised and not stale: 503 if not",
       .answer = get_readiness,
       .shapes = {health_columns()}},
      {.path = "/metrics", .summary = "For Prometheus", .answer = get_metrics, .is_brief = true, .body = Body::metrics},
  };
}

std::vector<Endpoint> make_endpoints() {
  std::vector<Endpoint> table;
  for (const query::Declaration& declaration : query::declarations()) {
    table.push_back(get_endpoint_for(declaration));
    if (declaration.post != query::Declaration::Post::never) table.push_back(post_endpoint_for(declaration));
  }
  std::ranges::move(service_endpoints(), std::back_inserter(table));
  return table;
}

}  // namespace

const std::vector<Endpoint>& endpoints() {
  // The table is built on first use, so that the commands which serve nothing do not pay for it.
  static const std::vector<Endpoint> table = make_endpoints();
  return table;
}

}  // namespace weir::http
