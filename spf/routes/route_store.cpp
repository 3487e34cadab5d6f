#include "spf/routes/route_store.hpp"

namespace weir::spf {

static_assert(sizeof(RouteEntry) == 16);

std::optional<std::uint32_t> RouteStore::word_with_new_kind(const RouteEntry& entry) {
  if (const auto word = word_of(entry); word || kind_count_ == kinds_.size()) return word;
  kinds_.at(kind_count_++) = {entry.type, entry.detail};
  return word_of(entry);
}

bool RouteStore::set_packed(PrefixId id, const RouteEntry& entry) {
  const std::optional<std::uint32_t> word = word_with_new_kind(entry);
  word ? static_cast<void>(packed_.write(id) = *word) : unpack();
  return word.has_value();
}

void RouteStore::pack() {
  if (is_packed_) return;
  kind_count_ = 1;
  for (std::uint32_t id = 0; id < wide_.size(); ++id) {
    if (!word_with_new_kind(wide_[PrefixId{id}])) return;
  }
  packed_.grow_to(wide_.size());
  for (std::uint32_t id = 0; id < wide_.size(); ++id)
    packed_.write(PrefixId{id}) = word_of(wide_[PrefixId{id}]).value();
  wide_ = Wide();
  is_packed_ = true;
}

void RouteStore::unpack() {
  if (!is_packed_) return;
  wide_.grow_to(packed_.size());
  for (std::uint32_t id = 0; id < packed_.size(); ++id) wide_.write(PrefixId{id}) = unpacked(packed_[PrefixId{id}]);
  packed_ = Packed();
  is_packed_ = false;
}

RouteStore RouteStore::snapshot() {
  RouteStore shared;
  shared.is_packed_ = is_packed_;
  shared.kinds_ = kinds_;
  if (is_packed_) {
    shared.packed_ = packed_.snapshot();
  } else {
    shared.wide_ = wide_.snapshot();
  }
  return shared;
}

}  // namespace weir::spf
