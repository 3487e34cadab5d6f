#include "spf/supposition.hpp"

#include "spf/domain.hpp"

namespace weir::spf {
namespace {

class Drafter {
 public:
  explicit Drafter(const Domain& domain) : domain_(domain) {}

  void take(const Supposition& supposition, bool pulled) {
    const Cable& cable = supposition.cable;
    const Area& area = *domain_.areas()[raw(cable.area)];
    if (supposition.action == LinkAction::cost) return recost(area, cable, supposition.metric);
    if (supposition.action == LinkAction::shut_down) shut_down(area, cable);
    if (supposition.action == LinkAction::shut_down && !pulled) return;
    edit(area, cable.router).gone[cable.position] = true;
    if (cable.far_position) edit(area, cable.far).gone[*cable.far_position] = true;
    for (const Origin* subnet : subnets_of(area, cable))
      doomed_.try_emplace(subnet, subnet->vertex() == cable.router ? cable.far : cable.router);
  }

  void withdraw(const Withdrawal& summary) {
    const auto id = domain_.prefixes().find(summary.destination);
    if (!id) return;
    domain_.prefixes().for_each_origin(*id, [&](const Origin& origin) {
      if (origin.traits.kind != AdvertKind::summary || origin.area != summary.area) return;
      if (const Advert advert = advert_of(origin); advert.anchor.id == raw(summary.border))
        summaries_.push_back({origin.area, advert, false});
    });
  }

  Alteration finish() {
    Alteration alteration{.notes = std::move(notes_), .adverts = std::move(summaries_)};
    for (const auto& [subnet, neighbor] : doomed_) {
      if (outlives(*subnet, neighbor)) continue;
      alteration.adverts.push_back({subnet->area, advert_of(*subnet), false});
      recosted_.erase(subnet);
    }
    for (const auto& [subnet, metric] : recosted_) {
      alteration.adverts.push_back({subnet->area, advert_of(*subnet), false});
      alteration.adverts.push_back({subnet->area, advert_of(*subnet), true});
      alteration.adverts.back().advert.metric = metric;
    }
    for (auto& [vertex, own] : edits_) {
      std::size_t kept = 0;
      for (std::size_t at = 0; at < own.links.size(); ++at) {
        if (!own.gone[at]) own.links[kept++] = own.links[at];
      }
      own.links.resize(kept);
      alteration.links.push_back({vertex.first, vertex.second, std::move(own.links)});
    }
    return alteration;
  }

 private:
  struct Edit {
    std::vector<Link> links;
    std::vector<bool> gone;
  };

  Edit& edit(const Area& area, VertexId vertex) {
    const auto [entry, fresh] = edits_.try_emplace({area.index(), vertex});
    const std::span<const Link> links = area.graph().links(vertex);
    if (fresh) entry->second = {{links.begin(), links.end()}, std::vector<bool>(links.size())};
    return entry->second;
  }

  /// RFC 8379 §5, at the initiator. The view of the metrics says whether the remote end follows.
  void shut_down(const Area& area, const Cable& cable) {
    if (!shut_.emplace(cable.area, cable.router, cable.position).second) return;
    Link& link = edit(area, cable.router).links[cable.position];
    link.metric = raw(Metric::max_link);
    const LinkNote* known = area.notes().find(cable.router, link);
    // Links with no address share one note.
    if (!noted_.emplace(cable.area, cable.router, link.type, link.neighbor, link.local, link.remote).second) return;
    if (known != nullptr) notes_.push_back({cable.area, cable.router, *known, false});
    LinkNote note = known != nullptr ? *known : LinkNote{{link.neighbor, link.local, link.remote, 0, link.type}};
    note.shutdown = true;
    if (link.type == tlv::LinkType::transit) note.link.metric = raw(Metric::max_link);
    notes_.push_back({cable.area, cable.router, note, true});
  }

  void recost(const Area& area, const Cable& cable, std::uint16_t metric) {
    if (!shut_.contains({cable.area, cable.router, cable.position}))
      edit(area, cable.router).links[cable.position].metric = metric;
    std::vector<const Origin*> own = subnets_of(area, cable);
    std::erase_if(own, [&](const Origin* subnet) { return subnet->vertex() != cable.router; });
    // Of parallel links at one cost, any may have any of the subnets.
    if (own.size() == 1 || area.graph().only_arc(cable.router, cable.far) != nullptr) {
      for (const Origin* subnet : own) recosted_[subnet] = Metric{metric};
    }
  }

  /// Whether a link that stays may be on it too.
  bool outlives(const Origin& subnet, VertexId neighbor) const {
    const Area& area = *domain_.areas()[raw(subnet.area)];
    const Graph& graph = area.graph();
    const Prefix& prefix = domain_.prefixes().prefix(subnet.prefix);
    const std::vector<bool>& gone = edits_.at({subnet.area, subnet.vertex()}).gone;
    const std::span<const Link> links = graph.links(subnet.vertex());
    bool used = false;
    for (std::size_t at = 0; area.protocol() == Protocol::ospfv2 && at < links.size(); ++at) {
      used |= !gone[at] && prefix.contains(Address::ipv4(links[at].local));
    }
    graph.for_each_arc(subnet.vertex(), neighbor, [&](ArcId id) {
      const bool told_by_cost = area.protocol() != Protocol::ospfv2 || graph.link(id).local == 0;
      used |= told_by_cost && !gone[raw(id) - graph.extent(subnet.vertex()).first] &&
              Metric{graph.link(id).metric} == subnet.metric;
    });
    return used;
  }

  Advert advert_of(const Origin& subnet) const {
    return {domain_.prefixes().prefix(subnet.prefix), subnet.metric,
            domain_.areas()[raw(subnet.area)]->graph().key(subnet.vertex()), subnet.traits};
  }

  const Domain& domain_;
  std::map<std::pair<AreaIndex, VertexId>, Edit> edits_;
  std::vector<Alteration::Note> notes_;
  std::vector<Alteration::AdvertEdit> summaries_;
  std::set<std::tuple<AreaIndex, VertexId, std::uint32_t>> shut_;
  std::set<std::tuple<AreaIndex, VertexId, tlv::LinkType, std::uint32_t, std::uint32_t, std::uint32_t>> noted_;
  /// Each with the router at its link's other end.
  std::map<const Origin*, VertexId> doomed_;
  std::map<const Origin*, Metric> recosted_;
};

}  // namespace

Alteration alteration_for(const Domain& domain, std::span<const Supposition> suppositions, bool pulled,
                          std::span<const Withdrawal> withdrawn) {
  Drafter drafter(domain);
  for (const Withdrawal& summary : withdrawn) drafter.withdraw(summary);
  for (const Supposition& supposition : suppositions) drafter.take(supposition, pulled);
  return drafter.finish();
}

}  // namespace weir::spf
