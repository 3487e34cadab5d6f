// What other LSAs say about an area's links. It is kept apart from the graph, since it may arrive before the link does.
#pragma once

#include <map>

#include "spf/graph/graph.hpp"

namespace weir::spf {

class LinkNotes {
 public:
  struct Entry : LinkNote {
    VertexId router{};
  };

  void add(VertexId router, const LinkNote& note);
  /// The note must have been added.
  void remove(VertexId router, const LinkNote& note);
  /// The note that counts for this link, or null.
  const Entry* find(VertexId router, const Link& link) const;
  void prefetch(VertexId router, const Link& link) const { index_.prefetch(hash_of(router, link)); }
  /// The step after prefetch().
  void prefetch_entry(VertexId router, const Link& link) const {
    const std::uint64_t hash = hash_of(router, link);
    const IndexSlot* slot = index_.find(hash, [&](const IndexSlot& own) { return own.has(hash); });
    if (slot != nullptr) prefetch_span(entries().subspan(slot->position(), 1));
  }
  std::span<const Entry> entries() const { return {entries_.data(), entries_.size()}; }

  /// From Link-LSAs. An empty address removes it.
  void set_address(VertexId router, std::uint32_t interface, bool extended, const Address& address);
  /// Empty if the database has none.
  Address address(VertexId router, std::uint32_t interface) const;

  /// Counts draft -05's link-scope shutdowns, which know their link only by lsdb::link_token() of the sender's address.
  void count_link_scope_shutdown(VertexId router, std::uint32_t token, int step);
  using LinkScopeShutdowns = std::map<std::pair<VertexId, std::uint32_t>, int>;
  const LinkScopeShutdowns& link_scope_shutdowns() const { return link_scope_; }
  /// The token that a link-scope LSA would have if the router sent it on this link.
  std::optional<std::uint32_t> token_of(Protocol protocol, VertexId router, const Link& link) const;

  bool flagged_at_link_scope(Protocol protocol, VertexId router, const Link& link) const;

 private:
  static std::uint64_t hash_of(VertexId router, const Link& link) {
    return hash_word(join_words(link.neighbor, link.local), hash_word(join_words(raw(router), link.remote)));
  }

  BigVector<Entry> entries_;
  FlatTable<IndexSlot> index_;
  /// The legacy LSA's address, then the extended one's.
  std::unordered_map<std::uint64_t, std::array<Address, 2>> addresses_;
  LinkScopeShutdowns link_scope_;
};

}  // namespace weir::spf
