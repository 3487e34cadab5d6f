// The remote end of RFC 8379 §5: from a neighbour's LSA, to the router's own links that it shuts down.
#pragma once

#include "base/hash.hpp"
#include "testbed/topology/wiring.hpp"

namespace weir::testbed {

/// Holds what every router has heard. It goes by the LSA's bytes, and knows of a link only what its Hellos would show.
class RemoteEnds {
 public:
  RemoteEnds(Wiring& wiring, Dialect dialect) : wiring_(wiring), dialect_(dialect) {}

  /// The LSA has reached the router at `arrival`, which matters only for one of link scope. Returns the ends that may
  /// have a new metric, until the next call. An older instance is ignored, unless `newest` vouches for it.
  std::span<const EndId> receive(EndId arrival, tlv::Lsa lsa, bool newest = false);
  /// Whether the LSA flags any link of the router at `arrival`.
  bool flags_any(EndId arrival, tlv::Lsa lsa);

 private:
  struct Key {
    NodeId receiver;
    RouterId originator;
    std::uint32_t id;
    std::uint16_t type;
    bool operator==(const Key&) const = default;
  };
  struct Hash {
    std::size_t operator()(const Key& key) const {
      return hash_word(join_words(raw(key.receiver), raw(key.originator)), hash_word(join_words(key.id, key.type)));
    }
  };
  struct Heard {
    std::int32_t sequence = INT32_MIN;
    std::vector<EndId> ends;
  };

  void find_flagged(EndId arrival, tlv::Lsa lsa);
  void find_in_extended_link(NodeId router, tlv::Lsa lsa);
  void find_in_e_router(NodeId router, tlv::Lsa lsa);

  Wiring& wiring_;
  Dialect dialect_;
  std::unordered_map<Key, Heard, Hash> heard_;
  std::vector<EndId> flagged_;
  std::vector<EndId> candidates_;
  std::vector<EndId> changed_;
};

}  // namespace weir::testbed
