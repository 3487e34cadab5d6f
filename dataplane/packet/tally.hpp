// Counters with examples, as a part of the dataplane collects them for the report.
#pragma once

#include "dataplane/packet/ingest_report.hpp"

namespace weir::dataplane {

struct Tally : Counters {
  std::vector<DropExample> examples;

  void drop(Drop reason) { ++drops[raw(reason)]; }

  /// `describe` gives the example's detail. It is called only for the first few drops.
  template <typename Describe>
  void drop(Drop reason, std::uint64_t frame, Describe describe) {
    if (++drops[raw(reason)] <= DropExample::kPerReason) examples.push_back({reason, frame, describe()});
  }

  /// Adds the other's counters, and keeps the examples with the lowest frame numbers.
  void add(const Tally& other);
};

}  // namespace weir::dataplane
