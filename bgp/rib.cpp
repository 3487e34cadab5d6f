#include "bgp/rib.hpp"

#include "base/sort_unique.hpp"

namespace weir::bgp {

void Rib::replace(const Group& group, std::span<const Route> routes) {
  std::vector<std::uint32_t> kept;
  kept.reserve(routes.size());
  for (const Route& route : routes) {
    const std::uint32_t slot = slot_of(route.nlri);
    if (members_.emplace(group, slot).second) ++entries_[slot].groups;
    entries_[slot].is_default = route.is_default;
    set_attribute(slot, &*attributes_.try_emplace(route.attribute).first);
    kept.push_back(slot);
  }
  sort_unique(kept);
  for (auto at = members_.lower_bound({group, 0}); at != members_.end() && at->first == group;) {
    const std::uint32_t slot = at->second;
    if (std::ranges::binary_search(kept, slot)) {
      ++at;
      continue;
    }
    at = members_.erase(at);
    if (--entries_[slot].groups == 0) set_attribute(slot, nullptr);
  }
}

std::vector<std::uint32_t> Rib::second_keys_of(std::uint32_t table, std::uint32_t first) const {
  std::vector<std::uint32_t> seconds;
  for (auto at = members_.lower_bound({{table, first}, 0});
       at != members_.end() && at->first.table == table && at->first.first == first; ++at) {
    if (seconds.empty() || seconds.back() != at->first.second) seconds.push_back(at->first.second);
  }
  return seconds;
}

void Rib::attach(std::size_t peer, bool default_routes) {
  detach(peer);
  peers_[peer].default_routes = default_routes;
  peers_[peer].attached = true;
  peers_[peer].dirty.add_all(entries_.size());
}

void Rib::detach(std::size_t peer) {
  Peer& state = peers_[peer];
  for (std::uint32_t slot = 0; slot < state.advertised.size(); ++slot) {
    if (state.advertised[slot] != nullptr) set_advertised(state, slot, nullptr);
  }
  state = {};
}

Changes Rib::take(std::size_t peer, std::size_t limit) {
  Peer& state = peers_[peer];
  Changes changes;
  for (; limit != 0 && !state.dirty.empty(); --limit) {
    const std::uint32_t slot = state.dirty.take();
    if (slot >= state.advertised.size()) state.advertised.resize(slot + 1);
    const Entry& entry = entries_[slot];
    if (state.advertised[slot] == entry.attribute || (entry.is_default && !state.default_routes)) continue;
    if (entry.attribute != nullptr) {
      changes.announced.push_back({*entry.nlri, entry.attribute->first, entry.is_default});
    } else {
      changes.withdrawn.push_back({*entry.nlri, {}, entry.is_default});
    }
    set_advertised(state, slot, entry.attribute);
  }
  return changes;
}

std::uint32_t Rib::slot_of(const Buffer& nlri) {
  const auto [at, is_new] = slots_.try_emplace(nlri);
  if (!is_new) return at->second;
  if (free_slots_.empty()) {
    at->second = static_cast<std::uint32_t>(entries_.size());
    entries_.emplace_back();
  } else {
    at->second = free_slots_.back();
    free_slots_.pop_back();
  }
  entries_[at->second].nlri = &at->first;
  return at->second;
}

void Rib::set_attribute(std::uint32_t slot, Attribute* attribute) {
  if (entries_[slot].attribute == attribute) return;
  assign(entries_[slot].attribute, attribute);
  for (Peer& peer : peers_) {
    if (peer.attached) peer.dirty.add(slot);
  }
  free_if_unused(slot);
}

void Rib::set_advertised(Peer& peer, std::uint32_t slot, Attribute* attribute) {
  const int step = static_cast<int>(attribute != nullptr) - static_cast<int>(peer.advertised[slot] != nullptr);
  peer.count += step;
  entries_[slot].peers_holding += step;
  assign(peer.advertised[slot], attribute);
  free_if_unused(slot);
}

void Rib::assign(Attribute*& user, Attribute* attribute) {
  if (attribute != nullptr) ++attribute->second;
  if (user != nullptr && --user->second == 0) attributes_.erase(attributes_.find(user->first));
  user = attribute;
}

void Rib::free_if_unused(std::uint32_t slot) {
  Entry& entry = entries_[slot];
  if (entry.attribute != nullptr || entry.peers_holding != 0) return;
  slots_.erase(slots_.find(*entry.nlri));
  entry = {};
  free_slots_.push_back(slot);
}

}  // namespace weir::bgp
