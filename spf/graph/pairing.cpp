#include "spf/graph/pairing.hpp"

#include "spf/graph/area.hpp"

namespace weir::spf {
namespace {

using Half = Pairing::Half;
using Match = Pairing::Match;
using Side = Pairing::Side;

/// The sort key of a half: its type, and its local address or interface ID. The type comes first, since a virtual link
/// is never the other half of a real link.
using HalfKey = std::pair<tlv::LinkType, std::uint32_t>;

HalfKey key_of(const Graph& graph, const Half& half) { return {graph.link(half.id).type, graph.link(half.id).local}; }

/// The side's halves of this type whose local address or interface ID is from `low` to `high`.
std::span<const Half> halves_between(const Graph& graph, const Side& side, tlv::LinkType type, std::uint32_t low,
                                     std::uint32_t high) {
  const auto key = [&](const Half& half) { return key_of(graph, half); };
  return {std::ranges::lower_bound(side.halves, HalfKey{type, low}, {}, key),
          std::ranges::upper_bound(side.halves, HalfKey{type, high}, {}, key)};
}

void take_if_single(Half& half, const Side& other, std::span<const Half> candidates) {
  if (candidates.size() != 1) return;
  half.match = Match::found;
  half.partner = static_cast<std::uint32_t>(candidates.data() - other.halves.data());
}

/// Step 1: matches each half by the remote interface that it names.
void match_by_remote_interface(const Area& area, Side& side, const Side& other) {
  const Graph& graph = area.graph();
  for (Half& half : side.halves) {
    const Link& link = graph.link(half.id);
    if (area.protocol() != Protocol::ospfv2) {
      const auto named = halves_between(graph, other, link.type, link.remote, link.remote);
      if (named.empty()) half.match = Match::absent;
      take_if_single(half, other, named);
      continue;
    }
    const LinkNote* note = graph.arc(half.id).noted ? area.notes().find(side.router, link) : nullptr;
    if (note == nullptr) continue;
    // Link Data below this is an ifIndex (see interface_of()).
    constexpr std::uint32_t kFirstAddress = 1U << 24;
    for (const std::uint32_t remote : {note->remote_interface, note->remote_address}) {
      if (remote == 0 || half.match == Match::found) continue;
      const auto named = halves_between(graph, other, link.type, remote, remote);
      take_if_single(half, other, named);
      // A name that matches nothing proves that the other half is absent only if it could have matched: it must be of
      // the kind that this link uses, and the neighbour must list links of that kind. An unnumbered link's borrowed
      // address is in no Link Data, and neither is a numbered link's ifIndex.
      const auto comparable = remote == note->remote_address
                                  ? halves_between(graph, other, link.type, kFirstAddress, UINT32_MAX)
                                  : halves_between(graph, other, link.type, 0, kFirstAddress - 1);
      const bool numbered = interface_of(Protocol::ospfv2, link.local).is_address;
      if (named.empty() && !comparable.empty() && numbered == (remote == note->remote_address)) {
        half.match = Match::absent;
      }
    }
  }
}

/// Step 2: an undecided half takes as its partner the neighbour's half that has named it.
void match_by_other_end(Side& side, const Side& other) {
  for (std::uint32_t at = 0; at < other.halves.size(); ++at) {
    if (other.halves[at].match != Match::found) continue;
    Half& half = side.halves[other.halves[at].partner];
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

/// Step 3: matches a half that is the only link each way, or else the only link each way in its subnet.
void match_by_uniqueness(const Area& area, Side& side, const Side& other) {
  const Graph& graph = area.graph();
  for (Half& half : side.halves) {
    const Link& link = graph.link(half.id);
    const auto try_range = [&](std::uint32_t low, std::uint32_t high) {
      const auto candidates = halves_between(graph, other, link.type, low, high);
      if (candidates.size() != 1 || halves_between(graph, side, link.type, low, high).size() != 1) return;
      // A candidate that is already known to be absent, or to belong to another half, is not taken.
      const Half& candidate = candidates.front();
      if (candidate.match == Match::unknown ||
          (candidate.match == Match::found && &side.halves[candidate.partner] == &half)) {
        take_if_single(half, other, candidates);
      }
    };
    if (half.match == Match::unknown) try_range(0, UINT32_MAX);
    if (half.match != Match::unknown || !interface_of(area.protocol(), link.local).is_address) continue;
    if (const auto subnet = subnet_of(area, side.router, other.router, link.local)) {
      try_range(subnet->words()[0], subnet->words()[0] | UINT32_MAX >> subnet->length());
    }
  }
}

/// Step 4: a half can stay undecided only while the neighbour has an undecided half of the same type.
void rule_out_unmatched(const Graph& graph, Side& side, const Side& other) {
  for (const tlv::LinkType type : {tlv::LinkType::point_to_point, tlv::LinkType::virtual_link}) {
    const auto undecided = [&](const Half& half) {
      return half.match == Match::unknown && graph.link(half.id).type == type;
    };
    if (std::ranges::any_of(other.halves, undecided)) continue;
    for (Half& half : side.halves) {
      if (undecided(half)) half.match = Match::absent;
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
      std::ranges::stable_sort(side.halves, {}, [&](const Half& half) { return key_of(area.graph(), half); });
    }
  }
  match_by_remote_interface(area, one, other);
  match_by_remote_interface(area, other, one);
  match_by_other_end(one, other);
  match_by_other_end(other, one);
  match_by_uniqueness(area, one, other);
  match_by_uniqueness(area, other, one);
  rule_out_unmatched(area.graph(), one, other);
  rule_out_unmatched(area.graph(), other, one);
}

}  // namespace weir::spf
