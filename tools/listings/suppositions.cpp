#include "tools/listings/suppositions.hpp"

#include <fmt/format.h>

namespace weir::listings {
namespace {

using spf::Cable;

std::vector<Cable> cables_named(const spf::Area& area, const Change& change) {
  const spf::Graph& graph = area.graph();
  auto router = area.find_router(change.router);
  if (!change.other) return router ? cables_of(area, *router) : std::vector<Cable>();
  std::uint32_t link_id = *change.other;
  std::set<spf::VertexId> far_ends;
  if (const auto neighbor = graph.find(spf::VertexKey::of(RouterId{link_id})); router && neighbor)
    far_ends.insert(*neighbor);
  // A LAN may be named first.
  if (!router) router = area.find_router(RouterId{std::exchange(link_id, raw(change.router))});
  if (!router) return {};
  for (const spf::Arc& arc : graph.arcs(*router)) {
    if (arc.to_network && graph.key(arc.to).id == link_id) far_ends.insert(arc.to);
  }
  std::vector<Cable> cables;
  for (const spf::VertexId far : far_ends)
    std::ranges::copy(cables_between(area, *router, far), std::back_inserter(cables));
  return cables;
}

struct Found {
  Cable cable;
  LinkName name;
  /// The other half's.
  std::optional<Interface> far_local;
  /// It is a neighbour's link that cannot be paired with any of the named router's.
  bool from_afar = false;
};

std::vector<Found> find_links(const spf::Domain& domain, DomainId id, const Change& change) {
  std::vector<Found> found;
  if (change.instance.value_or(id.instance) != id.instance) return found;
  for (const auto& area : domain.areas()) {
    for (const Cable& cable : cables_named(*area, change)) {
      Found& own = found.emplace_back(Found{cable, name_of(*area, cable)});
      if (cable.far_position)
        own.far_local = area->name_of(cable.far, area->graph().links(cable.far)[*cable.far_position]).local;
      own.from_afar = own.name.router != change.router && own.name.type != tlv::LinkType::transit;
    }
  }
  if (change.action == LinkAction::cost) std::erase_if(found, [](const Found& own) { return own.from_afar; });
  if (!change.local) return found;
  // Two routers may give one interface ID to different links, so the router that is named first has the first claim.
  const auto near = [&](const Found& own) { return !own.from_afar && own.name.local == change.local; };
  const bool at_near_end = std::ranges::any_of(found, near);
  std::erase_if(found, [&](const Found& own) {
    return at_near_end ? !near(own) : (own.from_afar ? own.name.local : own.far_local) != change.local;
  });
  return found;
}

std::string some_names(std::span<const Found> links) {
  constexpr std::size_t kMostNamed = 12;
  std::vector<std::string> names;
  for (const Found& own : links) {
    if (!own.from_afar && names.size() <= kMostNamed) names.push_back(to_string(LinkChoice::of(own.name)));
  }
  if (names.size() > kMostNamed) names.back() = "...";
  return fmt::format("{}", fmt::join(names, ", "));
}

NotFound no_such_link(const Selection& selection, const Change& change) {
  std::vector<Found> links;
  bool known = false;
  for (const DomainId id : selection.domains()) {
    selection.engine().read_domain(id, [&](const spf::Domain& domain) {
      known |= change.instance.value_or(id.instance) == id.instance && domain.has_router(change.router);
      if (links.empty()) links = find_links(domain, id, {.instance = change.instance, .router = change.router});
    });
  }
  const std::string router = to_string(change.router);
  return NotFound(fmt::format("{}: the database has no link {}: {}", change.origin, to_string(change),
                              !known          ? router + " has no Router-LSA in it"
                              : links.empty() ? router + " lists none"
                                              : fmt::format("the links of {} are {}", router, some_names(links))));
}

}  // namespace

std::vector<spf::Supposition> suppositions_in(const spf::Domain& domain, DomainId id, std::span<const Change> changes) {
  const auto pair_of = [](const Change& change) {
    const std::uint32_t one = raw(change.router), other = change.other.value_or(0);
    return std::tuple(change.action, change.instance, std::min(one, other), std::max(one, other));
  };
  std::map<decltype(pair_of(Change{})), std::ptrdiff_t> mentions;
  for (const Change& change : changes) ++mentions[pair_of(change)];
  std::vector<spf::Supposition> suppositions;
  std::set<std::pair<Cable, LinkAction>> taken;
  for (const Change& change : changes) {
    std::vector<Found> found = find_links(domain, id, change);
    const auto own_links = std::ranges::count(found, false, &Found::from_afar);
    const bool every = !change.other || change.all || (!change.local && mentions[pair_of(change)] >= own_links);
    if (!every && own_links > 1) {
      Change all = change;
      all.local.reset();
      all.all = true;
      const bool told_apart = found.front().name.local.value != 0;
      throw BadQuestion(
          fmt::format("{}: {} fits {} links{}. {} names them all", change.origin, to_string(change), own_links,
                      told_apart ? ": " + some_names(found) : ", and the database has no address to tell them apart",
                      to_string(all)));
    }
    for (const Found& own : found) {
      // A half that is surely no other's is another link.
      const bool meant = !own.from_afar || own_links == 0 || !change.other || change.all || own.cable.ambiguous;
      if (meant && taken.emplace(own.cable, change.action).second)
        suppositions.push_back({own.cable, change.action, change.metric});
    }
  }
  return suppositions;
}

std::vector<DomainId> domains_changed(const Selection& selection, std::span<const Change> changes) {
  std::vector<DomainId> domains;
  std::vector<bool> fits(changes.size());
  for (const DomainId id : selection.domains()) {
    selection.engine().read_domain(id, [&](const spf::Domain& domain) {
      for (std::size_t at = 0; at < changes.size(); ++at) {
        if (find_links(domain, id, changes[at]).empty()) continue;
        fits[at] = true;
        if (domains.empty() || domains.back() != id) domains.push_back(id);
      }
    });
  }
  for (std::size_t at = 0; at < changes.size(); ++at) {
    if (!fits[at]) throw no_such_link(selection, changes[at]);
  }
  return domains;
}

}  // namespace weir::listings
