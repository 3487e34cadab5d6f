// The remote end's part in RFC 8379 §5: finds which of a router's links a neighbour's LSA shuts down.
#pragma once

#include "base/hash.hpp"
#include "testbed/topology/wiring.hpp"

namespace weir::testbed {

/// Records which flags each router has received. Like a real router, it reads only the LSA's bytes, and knows about a
/// link only what Hellos would show.
class RemoteEnds {
 public:
  RemoteEnds(Wiring& wiring, Dialect dialect) : wiring_(wiring), dialect_(dialect) {}

  /// Delivers an LSA to the router at the end `arrival`. Which of the router's ends that is matters only for an LSA of
  /// link scope. Returns the ends whose metrics may have changed, valid until the next call. An instance with no higher
  /// a sequence number than the last is ignored, unless the caller knows it to be the `newest`.
  std::span<const EndId> receive(EndId arrival, tlv::Lsa lsa, bool newest = false);
  /// True if the LSA flags any link of the router at `arrival`.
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
  /// The last instance of one LSA that a router received, and the ends that it flags.
  struct Received {
    std::int32_t sequence = INT32_MIN;
    std::vector<EndId> ends;
  };

  void find_flagged(EndId arrival, tlv::Lsa lsa);
  void find_in_extended_link(NodeId router, tlv::Lsa lsa);
  void find_in_e_router(NodeId router, tlv::Lsa lsa);

  Wiring& wiring_;
  Dialect dialect_;
  std::unordered_map<Key, Received, Hash> received_;
  std::vector<EndId> flagged_;
  std::vector<EndId> candidates_;
  std::vector<EndId> changed_;
};

}  // namespace weir::testbed
