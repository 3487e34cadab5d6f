#include "spf/link_listing.hpp"

namespace weir::spf {
namespace {

/// One router's Link TLVs, by what names their link.
class TeIndex {
 public:
  TeIndex(const Area& area, RouterId router) {
    const auto& lsas = area.te_lsas();
    for (auto at = lsas.lower_bound({router, 0}); at != lsas.end() && at->first.first == router; ++at) {
      auto te = tlv::read_te_link(version_of(area.protocol()), at->second->lsa());
      if (!te) continue;
      const auto add = [&](std::optional<std::uint32_t> local) {
        links_.try_emplace({te->type, te->neighbor, te->neighbor_interface_id.value_or(0), local}, *te);
      };
      if (te->interface_ids) add(te->interface_ids->local);
      for (const Address& address : te->local_addresses) {
        if (area.protocol() == Protocol::ospfv2) add(address.words[0]);
      }
      add(std::nullopt);
    }
  }

  /// Without a local address or ID in common, the neighbour is enough only for a link that has no parallel one.
  std::optional<tlv::TeLink> find(const Link& link, bool neighbor_is_enough) const {
    auto found = links_.find({link.type, link.neighbor, link.remote, link.local});
    if (found == links_.end() && neighbor_is_enough) {
      found = links_.find({link.type, link.neighbor, link.remote, std::nullopt});
    }
    return found != links_.end() ? std::optional(found->second) : std::nullopt;
  }

 private:
  std::map<std::tuple<tlv::LinkType, std::uint32_t, std::uint32_t, std::optional<std::uint32_t>>, tlv::TeLink> links_;
};

/// The near side's links that the far end has flagged.
std::vector<bool> flagged_from_afar(const Graph& graph, const Pairing& pairing) {
  std::vector<bool> flagged(pairing.near().halves.size());
  for (const Pairing::Half& half : pairing.far().halves) {
    if (graph.arc(half.id).flagged && half.match == Pairing::Match::found) flagged[half.partner] = true;
  }
  return flagged;
}

void add_links_of(const Area& area, VertexId router, Metrics view, std::vector<LinkStatus>& out) {
  const Graph& graph = area.graph();
  const TeIndex te(area, RouterId{graph.key(router).id});
  const bool draft05 = area.context().describer.options().dialect == Dialect::draft05;
  std::set<VertexId> neighbors;
  for (const Arc& arc : graph.arcs(router)) neighbors.insert(arc.to);
  Pairing pairing;
  for (const VertexId neighbor : neighbors) {
    pairing.load(graph, router, neighbor);
    if (!graph.extent(neighbor).network) pairing.match(area);
    const std::vector<bool> flagged = flagged_from_afar(graph, pairing);
    const auto& halves = pairing.near().halves;
    for (std::size_t at = 0; at < halves.size(); ++at) {
      const Arc& arc = graph.arc(halves[at].id);
      const Link& link = graph.link(halves[at].id);
      if (arc.excluded) continue;
      LinkStatus status{area.name_of(router, link), Metric{arc.cost[view]}, arc.live, arc.flagged || flagged[at],
                        te.find(link, halves.size() == 1 || area.protocol() != Protocol::ospfv2)};
      if (status.te && status.shut_down && view == Metrics::enforced) {
        status.te->metric = draft05 ? tlv::kDraft05ShutdownTeMetric : tlv::kShutdownTeMetric;
      }
      out.push_back(std::move(status));
    }
  }
}

}  // namespace

std::vector<LinkStatus> links(const Domain& domain, Metrics view) {
  std::vector<LinkStatus> all;
  for (const auto& area : domain.areas()) {
    for (std::uint32_t vertex = 0; vertex < area->graph().size(); ++vertex) {
      if (!area->graph().extent(VertexId{vertex}).network) add_links_of(*area, VertexId{vertex}, view, all);
    }
  }
  std::ranges::stable_sort(all, {}, &LinkStatus::link);
  return all;
}

}  // namespace weir::spf
