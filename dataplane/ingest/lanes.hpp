// Where prepared LSAs wait to be installed in the order of their arrival.
//
// There is a lane for each worker, and each of the store's shards belongs to one. A lane takes its share of every
// burst, in order. Any worker may drive any lane, so none has to be woken for it; but under load each drives its own,
// which keeps a shard's cache lines on one core.
#pragma once

#include <atomic>
#include <vector>

#include "lsdb/store.hpp"

namespace weir::dataplane {

/// One burst's LSAs for one lane, and then what became of them.
struct alignas(64) Share {
  std::vector<lsdb::Candidate> candidates;
  std::vector<lsdb::Outcome> outcomes;
};

/// Any worker may call any method.
class Lanes {
 public:
  /// At most `bursts` may be published and not yet installed.
  Lanes(std::size_t lanes, std::size_t bursts) : lanes_(lanes), published_(bursts) {}

  std::size_t size() const { return lanes_.size(); }
  std::size_t lane_of(lsdb::ShortHash hash) const {
    return lsdb::Table::shard_of(hash) * size() / lsdb::Table::kShards;
  }

  /// Bursts are numbered from zero, without gaps. `shares` has one for each lane, and is lent until installed().
  void publish(std::uint64_t burst, Share* shares);
  /// Installs the lane's share of its next burst. Returns false if that is not published, or another worker is at it.
  bool drive(std::size_t lane, lsdb::Session& session);
  /// Whether all of the burst is in the store, and its changes have reached the feed.
  bool installed(std::uint64_t burst) const;

 private:
  struct alignas(64) Lane {
    /// Twice the next burst's number, plus one while a worker installs it.
    std::atomic<std::uint64_t> state{0};
  };
  struct alignas(64) Published {
    /// The burst's number plus one.
    std::atomic<std::uint64_t> end{0};
    Share* shares = nullptr;
  };

  std::vector<Lane> lanes_;
  std::vector<Published> published_;
};

}  // namespace weir::dataplane
