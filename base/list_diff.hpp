// The difference between two lists, in linear time. It suits two instances of an LSA, which mostly list the same items
// in the same order.
#pragma once

#include <algorithm>
#include <vector>

namespace weir {

/// Calls edit(item, false) and edit(item, true) for the removals and additions that turn one list into the other.
/// Items that moved may be removed and added again.
template <typename Item, typename Edit>
void diff_lists(const std::vector<Item>& before, const std::vector<Item>& after, Edit edit) {
  if (before.size() == after.size()) {
    for (std::size_t at = 0; at < before.size(); ++at) {
      if (before[at] == after[at]) continue;
      edit(before[at], false);
      edit(after[at], true);
    }
    return;
  }
  const auto [old_from, new_from] = std::mismatch(before.begin(), before.end(), after.begin(), after.end());
  const auto [old_to, new_to] = std::mismatch(before.rbegin(), std::make_reverse_iterator(old_from), after.rbegin(),
                                              std::make_reverse_iterator(new_from));
  std::for_each(old_from, old_to.base(), [&](const Item& item) { edit(item, false); });
  std::for_each(new_from, new_to.base(), [&](const Item& item) { edit(item, true); });
}

}  // namespace weir
