// Tells which of a neighbour's links is the other half of each of a router's (RFC 8379 §4.6 and §5.4).
#pragma once

#include "spf/graph/graph.hpp"

namespace weir::spf {

class Area;

/// The links between two routers. One object can be loaded again and again without allocating.
class Pairing {
 public:
  enum class Match : std::uint8_t {
    found,
    /// The neighbour lists no link that could be the other half.
    absent,
    /// Parallel links that nothing tells apart.
    unknown,
  };
  struct Half {
    ArcId id{};
    Match match = Match::unknown;
    /// A position in the other side, if found.
    std::uint32_t partner = 0;
  };
  struct Side {
    VertexId router{};
    /// Ordered by local address or interface ID, once matched.
    std::vector<Half> halves;
  };

  /// Collects the arcs.
  void load(const Graph& graph, VertexId near, VertexId far);
  /// Fills in each half's match.
  void match(const Area& area);

  const Side& near() const { return sides_[0]; }
  const Side& far() const { return sides_[1]; }
  bool parallel() const { return near().halves.size() > 1 || far().halves.size() > 1; }

 private:
  std::array<Side, 2> sides_;
};

/// For the only link each way between two routers: whether all that one says of its other half fits `other`. If that
/// holds both ways, a Pairing would find them.
inline bool names_other_half(Protocol protocol, const Link& own, const LinkNote* note, const Link& other) {
  if (own.type != other.type) return false;
  if (protocol != Protocol::ospfv2) return own.remote == other.local;
  if (note == nullptr || (note->remote_interface == 0 && note->remote_address == 0)) return true;
  return other.local != 0 && (note->remote_interface == other.local || note->remote_address == other.local);
}

}  // namespace weir::spf
