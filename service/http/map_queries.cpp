// What the page asks for: a part of the graph, the worst drains, and search.
#include <nlohmann/json.hpp>

#include "analysis/drain/drain_state.hpp"
#include "query/drain_check.hpp"
#include "query/neighborhood.hpp"
#include "query/rows.hpp"
#include "query/search.hpp"
#include "service/http/call.hpp"
#include "service/http/parameters.hpp"

namespace weir::http {
namespace {

using MapJson = nlohmann::ordered_json;

std::vector<spf::VertexKey> vertices_in(const Call& call, const std::string& parameter) {
  constexpr std::size_t kMost = 300;
  std::vector<spf::VertexKey> vertices;
  for (std::string_view word : values_of(call.request.parameters, parameter)) {
    const bool lan = word.starts_with("lan:");
    word.remove_prefix(lan ? 4 : 0);
    const std::size_t sign = lan ? word.find('%') : std::string_view::npos;
    const auto id = parse_dotted_quad(word.substr(0, sign));
    const auto interface = parse_whole<std::uint32_t>(sign != std::string_view::npos ? word.substr(sign + 1) : "0");
    if (!id || !interface || vertices.size() == kMost)
      throw Error(status::kBadRequest, parameter + ": give up to 300 routers and LANs, as the map names them");
    vertices.push_back({*id, *interface, lan});
  }
  return vertices;
}

MapJson or_null(const Interface& local) { return local.value != 0 ? MapJson(to_string(local)) : MapJson(); }

MapJson json_of(const query::MapNode& node, const query::Directory& names, DomainId domain) {
  const std::string name(node.key.network ? (node.prefix ? to_string(*node.prefix) : "")
                                          : names.name_of(RouterId{node.key.id}, domain));
  MapJson areas = MapJson::array();
  for (const AreaId area : node.areas) areas.push_back(to_string(area));
  return {{"id", query::vertex_name(node.key)},
          {"name", name},
          {"lan", node.key.network},
          {"known", node.present},
          {"areas", areas},
          {"hidden", node.hidden},
          {"spokes", node.spokes}};
}

MapJson json_of(const query::MapLink& link, const RouterNamer& name) {
  query::LinkChoice choice = query::LinkChoice::of(link.name);
  choice.all = !choice.local;
  return {{"from", to_string(link.name.router)},
          {"to", query::vertex_name(link.far)},
          {"local", or_null(link.name.local)},
          {"far_local", or_null(link.far_local)},
          {"area", to_string(link.name.area)},
          {"cost", link.cost},
          {"back", link.back ? MapJson(*link.back) : MapJson()},
          {"state", !link.up     ? "one-way"
                    : link.drain ? to_string(link.drain->state)
                                 : "up"},
          {"reason", link.drain ? explain(*link.drain, name) : ""},
          {"twins", link.twins},
          {"target", to_string(choice)}};
}

MapJson json_of(DomainId domain) {
  return {{"instance", raw(domain.instance)}, {"protocol", to_string(domain.protocol)}};
}

std::vector<RouterId> at_fault(const Drain& drain) {
  const RouterId neighbor{drain.link.neighbor};
  switch (drain.reason) {
    case DrainReason::router_not_raised:
      return {drain.link.router};
    case DrainReason::neighbor_not_raised:
      return {neighbor};
    case DrainReason::neither_raised:
      return {drain.link.router, neighbor};
    default:
      return {};
  }
}

MapJson json_of(DomainId domain, const Drain& drain, const query::Directory& names) {
  const auto named = [&](RouterId router) {
    return MapJson{{"id", to_string(router)}, {"name", names.name_of(router, domain)}};
  };
  MapJson row = json_of(domain);
  row.update({{"router", named(drain.link.router)},
              {"neighbor", named(RouterId{drain.link.neighbor})},
              {"local", or_null(drain.link.local)},
              {"state", to_string(drain.state)},
              {"reason", explain(drain, names.namer(domain))},
              {"at_fault", MapJson::array()}});
  for (const RouterId router : at_fault(drain)) row["at_fault"].push_back(named(router));
  return row;
}

}  // namespace

void get_map(Call& call) {
  constexpr std::size_t kMostDomains = 200;
  const query::Selection selection = call.select();
  const auto found =
      std::ranges::find_if(selection.domains(), [&](DomainId own) { return selection.engine().has_routers(own); });
  // A batch may have removed the last router since the selection was made.
  const DomainId domain = found != selection.domains().end() ? *found : selection.domains().front();
  const query::MapRequest request{vertices_in(call, "focus"), vertices_in(call, "open"), call.query.metrics,
                                  selection.informants(domain)};
  query::Neighborhood map;
  selection.engine().read_domain(domain, [&](const spf::Domain& own) { map = query::neighborhood(own, request); });
  const std::vector<DomainId> domains = selection.engine().domains();
  std::vector<std::string> warnings = selection.engine().gaps(domain);
  for (const spf::Restart& restart : selection.engine().restarts(domain))
    warnings.push_back(explain(restart, selection.names().namer(domain)));
  std::ranges::move(selection.old_sides(), std::back_inserter(warnings));
  MapJson reply = json_of(domain);
  reply.update({{"routers", map.routers},
                {"link_count", map.link_count},
                {"whole", map.whole},
                {"domain_count", domains.size()},
                {"domains", MapJson::array()},
                {"nodes", MapJson::array()},
                {"links", MapJson::array()},
                {"warnings", warnings}});
  for (const DomainId own : std::span(domains).first(std::min(domains.size(), kMostDomains)))
    reply["domains"].push_back(json_of(own));
  for (const query::MapNode& node : map.nodes) reply["nodes"].push_back(json_of(node, selection.names(), domain));
  for (const query::MapLink& link : map.links) reply["links"].push_back(json_of(link, selection.names().namer(domain)));
  call.reply.body = reply.dump() + '\n';
}

void get_map_drains(Call& call) {
  constexpr std::size_t kMostInAState = 50;
  const query::Selection selection = call.select();
  const query::DrainReport report = query::judge_drains(selection, {});
  MapJson reply{{"counts", MapJson::object()}, {"rows", MapJson::array()}};
  for (const DrainState state : {DrainState::in_use, DrainState::last_resort, DrainState::drained}) {
    std::size_t count = 0;
    for (const auto& [domain, drains, routers] : report.domains) {
      for (const Drain& drain : drains) {
        if (drain.state == state && ++count <= kMostInAState)
          reply["rows"].push_back(json_of(domain, drain, selection.names()));
      }
    }
    reply["counts"][std::string(to_string(state))] = count;
  }
  call.reply.body = reply.dump() + '\n';
}

query::Columns search_columns() { return {"id", "name", "prefix"}; }

void get_search(Call& call) {
  const query::Selection selection = call.select();
  const query::Directory& names = selection.names();
  const auto hits =
      query::search(selection.engine(), selection.domains(), names, values_of(call.request.parameters, "q").front());
  call.list(search_columns(), selection.domain_columns(), nullptr, [&](query::Listing& listing) {
    for (const auto& [domain, vertex, prefix] : hits) {
      const std::string_view name = vertex.network ? "" : names.name_of(RouterId{vertex.id}, domain);
      listing.text(query::vertex_name(vertex));
      name.empty() ? listing.none() : listing.text(name);
      (prefix ? listing.prefix(*prefix) : listing.none()).end_row(domain);
    }
  });
}

}  // namespace weir::http
