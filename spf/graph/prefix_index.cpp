#include "spf/graph/prefix_index.hpp"

#include <stdexcept>

namespace weir::spf {

std::optional<PrefixId> PrefixIndex::find(const Prefix& prefix) const {
  const std::uint64_t hash = hash_of(prefix);
  const IndexSlot* slot = by_hash_.find(hash, [&](const IndexSlot& entry) {
    return entry.has(hash) && entries_[PrefixId{entry.position()}].prefix == prefix;
  });
  return slot != nullptr ? std::optional(PrefixId{slot->position()}) : std::nullopt;
}

PrefixId PrefixIndex::intern(const Prefix& prefix) {
  if (const auto known = find(prefix)) return *known;
  auto id = static_cast<PrefixId>(size());
  if (!free_ids_.empty()) {
    id = free_ids_.back();
    free_ids_.pop_back();
  } else if (size() < UINT32_MAX) {
    entries_.grow_to(size() + 1);
  } else {
    throw std::length_error("a domain holds at most 2^32 prefixes");
  }
  entries_.write(id) = {prefix, OriginId::none};
  by_hash_.insert(IndexSlot::of(hash_of(prefix), raw(id)));
  ++with_length_.at(prefix.length());
  last_snapshot_.reset();
  return id;
}

void PrefixIndex::remove_prefix(PrefixId id) {
  const IndexSlot* slot =
      by_hash_.find(hash_of(prefix(id)), [&](const IndexSlot& entry) { return entry.position() == raw(id); });
  if (slot == nullptr) return;
  by_hash_.erase(slot);
  --with_length_.at(prefix(id).length());
  free_ids_.push_back(id);
  last_snapshot_.reset();
}

std::shared_ptr<const PrefixIndex> PrefixIndex::snapshot() {
  if (last_snapshot_ && !entries_.changed()) return last_snapshot_;
  auto shared = std::make_shared<PrefixIndex>();
  shared->entries_ = entries_.snapshot();
  shared->by_hash_ = by_hash_.snapshot();
  shared->with_length_ = with_length_;
  return last_snapshot_ = std::move(shared);
}

}  // namespace weir::spf
