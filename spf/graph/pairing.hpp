// Works out which of a neighbour's links is the reverse direction of each of a router's links (RFC 8379 §4.6 and §5.4).
//
// Each router lists only its own direction of a link, which is called a half here. The two-way check does not care
// which halves belong together. But among parallel links a shutdown must raise the right one, and a next hop needs the
// right remote address. An OSPFv2 Router-LSA does not name the remote interface, so match() tries the evidence in this
// order:
//
// 1. The half names the remote interface: in OSPFv3's Router-LSA, or in OSPFv2's sub-TLV 8 or 9.
// 2. A half of the neighbour names this half.
// 3. The half is the only link each way between the routers, or the only one each way within its subnet.
// 4. If the neighbour has no undecided half left, an undecided half has no partner.
//
// A half that is still undecided stays `unknown`. Nothing is guessed, since a wrong guess would drain the wrong link.
#pragma once

#include "spf/graph/graph.hpp"

namespace weir::spf {

class Area;

/// The links between two vertices. An object keeps its memory, so loading it again rarely allocates.
class Pairing {
 public:
  enum class Match : std::uint8_t {
    /// `partner` gives the other half.
    found,
    /// The neighbour lists no link that could be the other half.
    absent,
    /// There are parallel links, and nothing tells them apart.
    unknown,
  };
  struct Half {
    ArcId id{};
    Match match = Match::unknown;
    /// The other half's position in the other side's `halves`, if the match is `found`.
    std::uint32_t partner = 0;
  };
  struct Side {
    VertexId router{};
    /// match() sorts these by link type, and then by local address or interface ID.
    std::vector<Half> halves;
  };

  /// Collects the arcs in both directions, all as `unknown`.
  void load(const Graph& graph, VertexId near, VertexId far);
  /// Fills in each half's match, in O(n log n) time for n parallel links.
  void match(const Area& area);

  const Side& near() const { return sides_[0]; }
  const Side& far() const { return sides_[1]; }
  bool parallel() const { return near().halves.size() > 1 || far().halves.size() > 1; }

 private:
  std::array<Side, 2> sides_;
};

/// A shortcut for two routers with one link in each direction. True if nothing that `link` or its note says of the
/// remote end contradicts `other`. If that holds in both directions, Pairing::match() would pair the two.
inline bool names_other_half(Protocol protocol, const Link& link, const LinkNote* note, const Link& other) {
  if (link.type != other.type) return false;
  if (protocol != Protocol::ospfv2) return link.remote == other.local;
  if (note == nullptr || (note->remote_interface == 0 && note->remote_address == 0)) return true;
  return other.local != 0 && (note->remote_interface == other.local || note->remote_address == other.local);
}

}  // namespace weir::spf
