#include "spf/graph/pairing.hpp"

#include "spf/graph/area.hpp"

namespace weir::spf {
namespace {

using Half = Pairing::Half;
using Match = Pairing::Match;
using Side = Pairing::Side;

/// A virtual link is never the other half of a real one.
using Name = std::pair<tlv::LinkType, std::uint32_t>;

Name name_of(const Graph& graph, const Half& half) { return {graph.link(half.id).type, graph.link(half.id).local}; }

std::span<const Half> between(const Graph& graph, const Side& side, tlv::LinkType type, std::uint32_t low,
                              std::uint32_t high) {
  const auto name = [&](const Half& half) { return name_of(graph, half); };
  return {std::ranges::lower_bound(side.halves, Name{type, low}, {}, name),
          std::ranges::upper_bound(side.halves, Name{type, high}, {}, name)};
}

void take_if_single(Half& half, const Side& other, std::span<const Half> candidates) {
  if (candidates.size() != 1) return;
  half.match = Match::found;
  half.partner = static_cast<std::uint32_t>(candidates.data() - other.halves.data());
}

/// By the name that this end gives for the other: an OSPFv3 link's own, or that in sub-TLV 8 or 9.
void match_by_name(const Area& area, Side& own, const Side& other) {
  const Graph& graph = area.graph();
  for (Half& half : own.halves) {
    const Link& link = graph.link(half.id);
    if (area.protocol() != Protocol::ospfv2) {
      const auto named = between(graph, other, link.type, link.remote, link.remote);
      if (named.empty()) half.match = Match::absent;
      take_if_single(half, other, named);
      continue;
    }
    const LinkNote* note = graph.arc(half.id).noted ? area.notes().find(own.router, link) : nullptr;
    if (note == nullptr) continue;
    constexpr std::uint32_t kFirstAddress = 1U << 24;
    for (const std::uint32_t remote : {note->remote_interface, note->remote_address}) {
      if (remote == 0 || half.match == Match::found) continue;
      const auto named = between(graph, other, link.type, remote, remote);
      take_if_single(half, other, named);
      // An unnumbered link's borrowed address names no link, and neither does a numbered link's ifIndex.
      const auto comparable = remote == note->remote_address
                                  ? between(graph, other, link.type, kFirstAddress, UINT32_MAX)
                                  : between(graph, other, link.type, 0, kFirstAddress - 1);
      const bool numbered = interface_of(Protocol::ospfv2, link.local).is_address;
      if (named.empty() && !comparable.empty() && numbered == (remote == note->remote_address)) {
        half.match = Match::absent;
      }
    }
  }
}

void match_by_other_end(Side& own, const Side& other) {
  for (std::uint32_t at = 0; at < other.halves.size(); ++at) {
    if (other.halves[at].match != Match::found) continue;
    Half& half = own.halves[other.halves[at].partner];
    if (half.match == Match::unknown) half = {half.id, Match::found, at};
  }
}

/// The longest stub network of either router that holds the address.
std::optional<Prefix> subnet_of(const Area& area, VertexId one, VertexId other, std::uint32_t address) {
  const PrefixTable& prefixes = area.context().prefixes;
  std::optional<Prefix> subnet;
  prefixes.for_each_match(Address::ipv4(address), [&](PrefixId id) {
    if (prefixes.prefix(id).length() == 32) return false;
    prefixes.for_each_non_summary(id, [&](const Origin& origin) {
      const bool ours = origin.area == area.index() && (origin.vertex() == one || origin.vertex() == other);
      if (ours && origin.traits.kind == AdvertKind::stub) subnet = prefixes.prefix(id);
    });
    return subnet.has_value();
  });
  return subnet;
}

/// As the only link each way, or else the only one each way in its subnet.
void match_by_place(const Area& area, Side& own, const Side& other) {
  const Graph& graph = area.graph();
  for (Half& half : own.halves) {
    const Link& link = graph.link(half.id);
    const auto try_range = [&](std::uint32_t low, std::uint32_t high) {
      const auto candidates = between(graph, other, link.type, low, high);
      if (candidates.size() != 1 || between(graph, own, link.type, low, high).size() != 1) return;
      // What the candidate is known to be outweighs its place.
      const Half& candidate = candidates.front();
      if (candidate.match == Match::unknown ||
          (candidate.match == Match::found && &own.halves[candidate.partner] == &half)) {
        take_if_single(half, other, candidates);
      }
    };
    if (half.match == Match::unknown) try_range(0, UINT32_MAX);
    if (half.match != Match::unknown || !interface_of(area.protocol(), link.local).is_address) continue;
    if (const auto subnet = subnet_of(area, own.router, other.router, link.local)) {
      try_range(subnet->words()[0], subnet->words()[0] | UINT32_MAX >> subnet->length());
    }
  }
}

/// A half is in doubt only while the neighbour has one in doubt too.
void rule_out(const Graph& graph, Side& own, const Side& other) {
  for (const tlv::LinkType type : {tlv::LinkType::point_to_point, tlv::LinkType::virtual_link}) {
    const auto in_doubt = [&](const Half& half) {
      return half.match == Match::unknown && graph.link(half.id).type == type;
    };
    if (std::ranges::any_of(other.halves, in_doubt)) continue;
    for (Half& half : own.halves) {
      if (in_doubt(half)) half.match = Match::absent;
    }
  }
}

}  // namespace

void Pairing::load(const Graph& graph, VertexId near, VertexId far) {
  const auto collect = [&](Side& side, VertexId from, VertexId to) {
    side.router = from;
    side.halves.clear();
    graph.for_each_arc(from, to, [&](ArcId id) { side.halves.push_back({id}); });
  };
  collect(sides_[0], near, far);
  collect(sides_[1], far, near);
}

void Pairing::match(const Area& area) {
  auto& [one, other] = sides_;
  if (parallel()) {
    for (Side& side : sides_) {
      std::ranges::stable_sort(side.halves, {}, [&](const Half& half) { return name_of(area.graph(), half); });
    }
  }
  match_by_name(area, one, other);
  match_by_name(area, other, one);
  match_by_other_end(one, other);
  match_by_other_end(other, one);
  match_by_place(area, one, other);
  match_by_place(area, other, one);
  rule_out(area.graph(), one, other);
  rule_out(area.graph(), other, one);
}

}  // namespace weir::spf
