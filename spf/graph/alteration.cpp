#include "spf/graph/alteration.hpp"

namespace weir::spf {
namespace {

/// Appends `later` to `entries`, where an entry replaces an earlier entry with the same key.
template <typename Entry, typename KeyOf>
void overlay(std::vector<Entry>& entries, const std::vector<Entry>& later, KeyOf key_of) {
  for (const Entry& entry : later) {
    const auto earlier = std::ranges::find(entries, key_of(entry), key_of);
    if (earlier != entries.end()) {
      *earlier = entry;
    } else {
      entries.push_back(entry);
    }
  }
}

}  // namespace

void Alteration::append(const Alteration& later) {
  overlay(links, later.links, [](const Links& entry) { return std::pair(entry.area, entry.vertex); });
  overlay(traits, later.traits, [](const Traits& entry) { return std::pair(entry.area, entry.router); });
  notes.insert(notes.end(), later.notes.begin(), later.notes.end());
  adverts.insert(adverts.end(), later.adverts.begin(), later.adverts.end());
}

}  // namespace weir::spf
