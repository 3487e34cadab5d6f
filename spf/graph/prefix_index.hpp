// Numbers a domain's destinations, and finds them by prefix or by longest match.
#pragma once

#include "base/flat_table.hpp"
#include "base/hash.hpp"
#include "base/paged_vector.hpp"
#include "tlv/address.hpp"

namespace weir::spf {

enum class PrefixId : std::uint32_t {};
/// The number of one advert of a prefix (prefix_table.hpp).
enum class OriginId : std::uint32_t { none };

/// This is the part of the PrefixTable that a look-up needs. It is kept in pages, so that a snapshot of it can be
/// published with the routes. One thread edits the index, and any number may read a snapshot meanwhile.
class PrefixIndex {
 public:
  static std::uint64_t hash_of(const Prefix& prefix) {
    const auto& words = prefix.words();
    const std::uint32_t shape = raw(prefix.family()) << 8 | prefix.length();
    if (prefix.family() != Family::ipv6) return hash_word(join_words(words[0], shape));
    return hash_word(join_words(words[0], words[1]), hash_word(join_words(words[2], words[3]), hash_word(shape)));
  }

  /// Every PrefixId is below this. The ID of a prefix that has been removed is reused.
  std::size_t size() const { return entries_.size(); }
  const Prefix& prefix(PrefixId id) const { return entries_[id].prefix; }
  std::optional<PrefixId> find(const Prefix& prefix) const;

  /// Calls visit(PrefixId) for the prefixes that hold the address, longest first, until it returns true.
  template <typename Visit>
  void for_each_match(const Address& address, Visit visit) const {
    for (unsigned length = address_bits(address.family) + 1; length-- > 0;) {
      const auto id = with_length_.at(length) != 0 ? find(Prefix(address, length)) : std::nullopt;
      if (id && visit(*id)) return;
    }
  }

  void prefetch_hash(std::uint64_t hash) const { by_hash_.prefetch(hash); }
  void prefetch_entry(PrefixId id) const { entries_.prefetch(id); }

  /// Finds or adds the prefix.
  PrefixId intern(const Prefix& prefix);
  /// Returns the index as it is now. If nothing has changed, that is the last snapshot again.
  std::shared_ptr<const PrefixIndex> snapshot();

 protected:
  /// The head of the list of the prefix's origins that are not summaries. It lies beside the prefix, since choosing a
  /// route reads both.
  OriginId first_non_summary(PrefixId id) const { return entries_[id].first; }
  OriginId& write_first_non_summary(PrefixId id) { return entries_.write(id).first; }
  /// Does nothing if the prefix has been removed already.
  void remove_prefix(PrefixId id);

 private:
  struct Entry {
    Prefix prefix;
    OriginId first;
  };

  PagedVector<Entry, PrefixId> entries_;
  FlatTable<IndexSlot, PagedVector<IndexSlot>> by_hash_;
  /// How many prefixes have each length.
  std::array<std::uint32_t, 129> with_length_{};
  std::vector<PrefixId> free_ids_;
  /// Null if a prefix has come or gone since it was taken.
  std::shared_ptr<const PrefixIndex> last_snapshot_;
};

}  // namespace weir::spf
