#include "spf/graph/link_notes.hpp"

namespace weir::spf {

void LinkNotes::reserve(std::size_t range, std::size_t count) {
  auto& [entries, index] = ranges_[range];
  const std::size_t size = entries.size() + count;
  if (size > entries.capacity()) entries.reserve(std::max(size, 2 * entries.size()));
  index.reserve(size);
}

void LinkNotes::add(VertexId router, const LinkNote& note) {
  if (range_of(router) >= ranges_.size()) ranges_.resize(range_of(router) + 1);
  auto& [entries, index] = ranges_[range_of(router)];
  index.insert(IndexSlot::of(hash_of(router, note.link), entries.size()));
  entries.push_back({note, router});
}

void LinkNotes::remove(VertexId router, const LinkNote& note) {
  std::vector<Entry>& entries = ranges_[range_of(router)].entries;
  FlatTable<IndexSlot>& index = ranges_[range_of(router)].index;
  const std::uint64_t hash = hash_of(router, note.link);
  const IndexSlot* slot = index.find(hash, [&](const IndexSlot& candidate) {
    return candidate.has(hash) && entries[candidate.position()].router == router &&
           note == entries[candidate.position()];
  });
  const std::size_t gap = slot->position();
  index.erase(slot);
  // The last entry fills the gap.
  const std::size_t last = entries.size() - 1;
  if (gap != last) {
    const std::uint64_t moved = hash_of(entries[last].router, entries[last].link);
    index.erase(index.find(moved, [&](const IndexSlot& candidate) { return candidate.position() == last; }));
    index.insert(IndexSlot::of(moved, gap));
    entries[gap] = entries[last];
  }
  entries.pop_back();
}

const LinkNotes::Entry* LinkNotes::find(VertexId router, const Link& link) const {
  const Range* range = range_with(router);
  if (range == nullptr) return nullptr;
  const std::uint64_t hash = hash_of(router, link);
  // The predicate never accepts a slot, so the probe visits all the notes for this link.
  const Entry* lowest = nullptr;
  range->index.find(hash, [&](const IndexSlot& slot) {
    if (!slot.has(hash)) return false;
    const Entry& entry = range->entries[slot.position()];
    const bool same = entry.router == router && entry.link.same_link(link);
    if (same && (lowest == nullptr || entry.lsa_id < lowest->lsa_id)) lowest = &entry;
    return false;
  });
  return lowest;
}

std::size_t LinkNotes::size() const {
  std::size_t count = 0;
  for (const Range& range : ranges_) count += range.entries.size();
  return count;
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
