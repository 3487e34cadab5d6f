// What other LSAs add to the links of an area's Router-LSAs: shutdown flags, remote ends, network-to-router metrics and
// OSPFv3 link addresses. These are kept apart from the graph, since they may arrive before their link or outlast it.
#pragma once

#include <map>

#include "spf/graph/graph.hpp"

namespace weir::spf {

/// Each range of vertices (kRangeBits) has its notes to itself, so different threads may edit different ranges.
class LinkNotes {
 public:
  struct Entry : LinkNote {
    VertexId router{};
  };

  /// Makes room for the notes of this many vertices, which add() would otherwise do.
  void grow_to_hold(std::size_t vertices) { ranges_.resize(std::max(ranges_.size(), range_count(vertices))); }
  /// Makes room for `count` more notes in a range that the table holds.
  void reserve(std::size_t range, std::size_t count);
  void add(VertexId router, const LinkNote& note);
  /// The note must have been added.
  void remove(VertexId router, const LinkNote& note);
  /// The router's note for this link, or null. Of several notes, the one from the LSA with the lowest ID counts
  /// (RFC 7684 §3.1).
  const Entry* find(VertexId router, const Link& link) const;
  void prefetch(VertexId router, const Link& link) const {
    if (const Range* range = range_with(router)) range->index.prefetch(hash_of(router, link));
  }
  /// Starts to fetch the note itself. Call it some time after prefetch(), which fetches the index.
  void prefetch_entry(VertexId router, const Link& link) const {
    const Range* range = range_with(router);
    if (range == nullptr) return;
    const std::uint64_t hash = hash_of(router, link);
    const IndexSlot* slot = range->index.find(hash, [&](const IndexSlot& entry) { return entry.has(hash); });
    if (slot != nullptr) prefetch_span(std::span(range->entries).subspan(slot->position(), 1));
  }

  /// The ranges from this one on have no notes.
  std::size_t ranges() const { return ranges_.size(); }
  /// The notes of one range's routers, in no order.
  std::span<const Entry> entries(std::size_t range) const {
    return range < ranges_.size() ? ranges_[range].entries : std::span<const Entry>();
  }
  std::size_t size() const;

  /// Records an interface's address from its Link-LSA. An empty address removes the record.
  void set_address(VertexId router, std::uint32_t interface, bool extended, const Address& address);
  /// The interface's address, preferably from the legacy LSA. Empty if the database has no Link-LSA for it.
  Address address(VertexId router, std::uint32_t interface) const;

  /// Adds `step` to the count of a link's shutdowns in draft -05's link-scope form. Such an LSA names no link, so
  /// `token` is the lsdb::link_token() of the address that it was sent from.
  void count_link_scope_shutdown(VertexId router, std::uint32_t token, int step);
  using LinkScopeShutdowns = std::map<std::pair<VertexId, std::uint32_t>, int>;
  const LinkScopeShutdowns& link_scope_shutdowns() const { return link_scope_; }
  /// The token that a link-scope LSA would have if the router sent it on this link.
  std::optional<std::uint32_t> token_of(Protocol protocol, VertexId router, const Link& link) const;

  /// True if this is a point-to-point link on which the router has sent such a shutdown.
  bool flagged_at_link_scope(Protocol protocol, VertexId router, const Link& link) const;

 private:
  static std::uint64_t hash_of(VertexId router, const Link& link) {
    return hash_word(join_words(link.neighbor, link.local), hash_word(join_words(raw(router), link.remote)));
  }

  struct Range {
    std::vector<Entry> entries;
    FlatTable<IndexSlot> index;
  };
  const Range* range_with(VertexId router) const {
    return range_of(router) < ranges_.size() ? &ranges_[range_of(router)] : nullptr;
  }

  std::vector<Range> ranges_;
  /// By router and interface ID: the address from the legacy Link-LSA, and then that from the extended one.
  std::unordered_map<std::uint64_t, std::array<Address, 2>> addresses_;
  LinkScopeShutdowns link_scope_;
};

}  // namespace weir::spf
