#include "query/map_json.hpp"

#include <nlohmann/json.hpp>

#include "analysis/drain/drain_state.hpp"
#include "query/rows.hpp"

namespace weir::query {
namespace {

using MapJson = nlohmann::ordered_json;

MapJson or_null(const Interface& local) { return local.value != 0 ? MapJson(to_string(local)) : MapJson(); }

MapJson json_of(const MapNode& node, const Directory& names, DomainId domain) {
  const std::string name(node.key.network ? (node.prefix ? to_string(*node.prefix) : "")
                                          : names.name_of(RouterId{node.key.id}, domain));
  MapJson areas = MapJson::array();
  for (const AreaId area : node.areas) areas.push_back(to_string(area));
  return {{"id", vertex_name(node.key)}, {"name", name},   {"lan", node.key.network},
          {"known", node.present},       {"areas", areas}, {"hidden", node.hidden},
          {"spokes", node.spokes}};
}

MapJson json_of(const MapLink& link, const RouterNamer& name) {
  LinkChoice choice = LinkChoice::of(link.name);
  choice.all = !choice.local;
  return {{"from", to_string(link.name.router)},
          {"to", vertex_name(link.far)},
          {"local", or_null(link.name.local)},
          {"far_local", or_null(link.far_local)},
          {"area", to_string(link.name.area)},
          {"cost", link.cost},
          {"back", link.back ? MapJson(*link.back) : MapJson()},
          {"state", !link.up     ? "one-way"
                    : link.drain ? to_string(link.drain->state)
                                 : "up"},
          {"reason", link.drain ? explain(*link.drain, name) : ""},
          {"twins", link.hidden_parallels},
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

MapJson json_of(DomainId domain, const Drain& drain, const Directory& names) {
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

std::string map_json(const Selection& selection, DomainId domain, const Neighborhood& map) {
  constexpr std::size_t kMostDomains = 200;
  const std::vector<DomainId> domains = selection.view().domains();
  std::vector<std::string> warnings = selection.view().gaps(domain);
  for (const spf::Restart& restart : selection.view().restarts(domain))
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
  for (const DomainId listed : std::span(domains).first(std::min(domains.size(), kMostDomains)))
    reply["domains"].push_back(json_of(listed));
  for (const MapNode& node : map.nodes) reply["nodes"].push_back(json_of(node, selection.names(), domain));
  for (const MapLink& link : map.links) reply["links"].push_back(json_of(link, selection.names().namer(domain)));
  return reply.dump() + '\n';
}

std::string map_drains_json(const Selection& selection, const DrainReport& report) {
  constexpr std::size_t kMostInAState = 50;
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
  return reply.dump() + '\n';
}

}  // namespace weir::query
