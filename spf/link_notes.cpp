#include "spf/link_notes.hpp"

namespace weir::spf {

void LinkNotes::remove(VertexId router, const LinkNote& note) {
  notes_.erase(notes_.find(hash_of(router, note.link),
                           [&](const Entry& entry) { return entry.router == router && note == entry; }));
}

const LinkNotes::Entry* LinkNotes::find(VertexId router, const Link& link) const {
  const Entry* lowest = nullptr;
  notes_.find(hash_of(router, link), [&](const Entry& entry) {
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
  const Address own = address(router, link.local);
  return own ? std::optional(lsdb::link_token(own)) : std::nullopt;
}

bool LinkNotes::flags(Protocol protocol, VertexId router, const Link& link) const {
  if (const LinkNote* note = find(router, link); note != nullptr && note->shutdown) return true;
  if (link_scope_.empty() || link.type != tlv::LinkType::point_to_point) return false;
  const auto token = token_of(protocol, router, link);
  return token && link_scope_.contains({router, *token});
}

}  // namespace weir::spf
