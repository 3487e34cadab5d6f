#include "spf/graph/link_notes.hpp"

namespace weir::spf {

void LinkNotes::add(VertexId router, const LinkNote& note) {
  index_.insert(IndexSlot::of(hash_of(router, note.link), entries_.size()));
  entries_.push_back({note, router});
}

void LinkNotes::remove(VertexId router, const LinkNote& note) {
  const std::uint64_t hash = hash_of(router, note.link);
  const IndexSlot* slot = index_.find(hash, [&](const IndexSlot& candidate) {
    return candidate.has(hash) && entries_[candidate.position()].router == router &&
           note == entries_[candidate.position()];
  });
  const std::size_t gap = slot->position();
  index_.erase(slot);
  // The last entry fills the gap.
  const std::size_t last = entries_.size() - 1;
  if (gap != last) {
    const std::uint64_t moved = hash_of(entries_[last].router, entries_[last].link);
    index_.erase(index_.find(moved, [&](const IndexSlot& candidate) { return candidate.position() == last; }));
    index_.insert(IndexSlot::of(moved, gap));
    entries_[gap] = entries_[last];
  }
  entries_.resize(last);
}

const LinkNotes::Entry* LinkNotes::find(VertexId router, const Link& link) const {
  const std::uint64_t hash = hash_of(router, link);
  // The predicate never accepts a slot, so the probe visits all the notes for this link.
  const Entry* lowest = nullptr;
  index_.find(hash, [&](const IndexSlot& slot) {
    if (!slot.has(hash)) return false;
    const Entry& entry = entries_[slot.position()];
    const bool same = entry.router == router && entry.link.same_link(link);
    if (same && (lowest == nullptr || entry.lsa_id < lowest->lsa_id)) lowest = &entry;
    return false;
  });
  return lowest;
}

void LinkNotes::set_address(VertexId router, std::uint32_t interface, bool extended, const Address& address) {
  const auto entry = addresses_.try_emplace(join_words(raw(router), interface)).first;
  entry->second.at(extended ? 1 : 0) = address;
  if (!entry->second[0] && !entry->second[1]) addresses_.erase(entry);
}

Address LinkNotes::address(VertexId router, std::uint32_t interface) const {
  const auto entry = addresses_.find(join_words(raw(router), interface));
  if (entry == addresses_.end()) return {};
  return entry->second[0] ? entry->second[0] : entry->second[1];
}

void LinkNotes::count_link_scope_shutdown(VertexId router, std::uint32_t token, int step) {
  if ((link_scope_[{router, token}] += step) == 0) link_scope_.erase({router, token});
}

std::optional<std::uint32_t> LinkNotes::token_of(Protocol protocol, VertexId router, const Link& link) const {
  if (protocol == Protocol::ospfv2) return link.local;
  const Address sender = address(router, link.local);
  return sender ? std::optional(lsdb::link_token(sender)) : std::nullopt;
}

bool LinkNotes::flagged_at_link_scope(Protocol protocol, VertexId router, const Link& link) const {
  if (link_scope_.empty() || link.type != tlv::LinkType::point_to_point) return false;
  const auto token = token_of(protocol, router, link);
  return token && link_scope_.contains({router, *token});
}

}  // namespace weir::spf
