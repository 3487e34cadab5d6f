// The routes to export, kept once for all peers, and what each peer holds of them (RFC 4271 §3.2's Adj-RIBs-Out).
#pragma once

#include <set>
#include <string_view>
#include <unordered_map>

#include "bgp/route.hpp"
#include "bgp/worklist.hpp"

namespace weir::bgp {

/// A queue of UPDATEs for each peer would grow without limit behind a slow peer. Instead, each NLRI has a numbered slot
/// with its current attribute, and each peer has, for each slot, the attribute that it was last sent. Every slot where
/// the peer is owed a change is on the peer's worklist. So a peer that falls behind costs a word and a place in a queue
/// for each route, however often the routes change. Use a Rib from one thread at a time.
class Rib {
 public:
  /// The key of a set of routes that are replaced together. The caller chooses what the numbers mean.
  struct Group {
    std::uint32_t table = 0;
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    bool operator==(const Group&) const = default;
    auto operator<=>(const Group&) const = default;
  };

  /// Peers are numbered from zero.
  explicit Rib(std::size_t peers) : peers_(peers) {}

  /// Replaces a group's routes. An NLRI stays for as long as any group has it, with the attribute that it was given
  /// last.
  void replace(const Group& group, std::span<const Route> routes);
  /// Returns the `second` of each group that has routes and has this `table` and `first`.
  std::vector<std::uint32_t> second_keys_of(std::uint32_t table, std::uint32_t first) const;

  /// Starts a peer afresh: it holds no routes, and is owed all of them, with or without the default routes.
  void attach(std::size_t peer, bool default_routes);
  void detach(std::size_t peer);
  bool has_work(std::size_t peer) const { return !peers_[peer].dirty.empty(); }
  /// Looks at up to `limit` routes, and returns the changes that the peer needs for them. The caller must send those
  /// changes, since the peer now counts as having them.
  Changes take(std::size_t peer, std::size_t limit);
  std::size_t held_by(std::size_t peer) const { return peers_[peer].count; }
  /// The number of routes, including withdrawn routes that a peer still holds.
  std::size_t size() const { return slots_.size(); }

 private:
  struct Hash {
    std::size_t operator()(const Buffer& bytes) const {
      return std::hash<std::string_view>()({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    }
  };
  using Index = std::unordered_map<Buffer, std::uint32_t, Hash>;
  /// An attribute's bytes, which are stored once, and its reference count.
  using Attribute = Index::value_type;
  struct Entry {
    const Buffer* nlri = nullptr;
    /// Null once the route is withdrawn.
    Attribute* attribute = nullptr;
    std::uint32_t groups = 0;
    std::uint32_t peers_holding = 0;
    bool is_default = false;
  };
  struct Peer {
    bool attached = false;
    bool default_routes = false;
    Worklist dirty;
    /// The attribute last sent for each slot, or null if the peer does not hold the route.
    std::vector<Attribute*> advertised;
    std::size_t count = 0;
  };

  std::uint32_t slot_of(const Buffer& nlri);
  void set_attribute(std::uint32_t slot, Attribute* attribute);
  void set_advertised(Peer& peer, std::uint32_t slot, Attribute* attribute);
  void assign(Attribute*& user, Attribute* attribute);
  void free_if_unused(std::uint32_t slot);

  Index slots_;
  Index attributes_;
  std::deque<Entry> entries_;
  std::vector<std::uint32_t> free_slots_;
  std::set<std::pair<Group, std::uint32_t>> members_;
  std::vector<Peer> peers_;
};

}  // namespace weir::bgp
