// The routes to export, kept once for all peers, and what each peer holds of them (RFC 4271 §3.2's Adj-RIBs-Out).
#pragma once

#include <set>
#include <string_view>
#include <unordered_map>

#include "bgp/route.hpp"
#include "bgp/worklist.hpp"

namespace weir::bgp {

/// A peer that falls behind costs a word and a place in a queue for each route, however often the routes change.
/// Use it from one thread at a time.
class Rib {
 public:
  /// Routes that are replaced together. The numbers are the caller's.
  struct Group {
    std::uint32_t table = 0;
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    bool operator==(const Group&) const = default;
    auto operator<=>(const Group&) const = default;
  };

  /// Peers are numbered from zero.
  explicit Rib(std::size_t peers) : peers_(peers) {}

  /// An NLRI stays for as long as any group has it, with the attribute that it was given last.
  void replace(const Group& group, std::span<const Route> routes);
  /// The groups that have routes and differ only in `second`.
  std::vector<std::uint32_t> seconds_of(std::uint32_t table, std::uint32_t first) const;

  /// The peer holds nothing, and is due everything, with or without the default routes.
  void attach(std::size_t peer, bool default_routes);
  void detach(std::size_t peer);
  bool has_work(std::size_t peer) const { return !peers_[peer].due.empty(); }
  /// Looks at up to `most` routes, and returns how they differ from what the peer holds. It is taken to hold them now.
  Changes take(std::size_t peer, std::size_t most);
  std::size_t held_by(std::size_t peer) const { return peers_[peer].count; }
  /// With the withdrawn ones that a peer still holds.
  std::size_t size() const { return slots_.size(); }

 private:
  struct Hash {
    std::size_t operator()(const Buffer& bytes) const {
      return std::hash<std::string_view>()({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    }
  };
  using Index = std::unordered_map<Buffer, std::uint32_t, Hash>;
  /// With the number of its users.
  using Attribute = Index::value_type;
  struct Entry {
    const Buffer* nlri = nullptr;
    /// Null once it is withdrawn.
    Attribute* attribute = nullptr;
    std::uint32_t groups = 0;
    std::uint32_t holders = 0;
    bool is_default = false;
  };
  struct Peer {
    bool attached = false;
    bool default_routes = false;
    Worklist due;
    /// By slot.
    std::vector<Attribute*> held;
    std::size_t count = 0;
  };

  std::uint32_t slot_of(const Buffer& nlri);
  void set_attribute(std::uint32_t slot, Attribute* attribute);
  void set_held(Peer& peer, std::uint32_t slot, Attribute* attribute);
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
