// Installs the workers' LSAs in parallel, while keeping the instances of each LSA in their order of arrival.
//
// After a flush, that order decides which instance wins. One lock around all installs would keep the order, but only
// one worker could install at a time. So the store's shards are divided among lanes, one lane for each worker, and
// every instance of an LSA goes through the same lane. Each lane is a lock that installs its share of burst N before
// its share of burst N + 1.
//
// Any worker may drive any lane, so no worker has to be woken to keep a lane moving. Under load each worker drives the
// lane with its number, which keeps a shard's cache lines on one core.
#pragma once

#include <atomic>
#include <vector>

#include "lsdb/store.hpp"

namespace weir::dataplane {

/// One burst's LSAs for one lane and, once they are installed, their outcomes.
struct alignas(64) Share {
  std::vector<lsdb::Candidate> candidates;
  std::vector<lsdb::Outcome> outcomes;
};

/// Any worker may call any method.
class Lanes {
 public:
  /// `bursts` is the most that may be published and not yet installed at one time.
  Lanes(std::size_t lanes, std::size_t bursts) : lanes_(lanes), published_(bursts) {}

  std::size_t size() const { return lanes_.size(); }
  std::size_t lane_of(lsdb::ShortHash hash) const {
    return lsdb::Table::shard_of(hash) * size() / lsdb::Table::kShards;
  }

  /// Bursts are numbered from zero, without gaps. `shares` has an element for each lane, and must stay valid until
  /// installed() is true.
  void publish(std::uint64_t burst, Share* shares);
  /// Installs the lane's share of its next burst. Returns false if that burst is not published, or the lane is busy.
  bool drive(std::size_t lane, lsdb::Session& session);
  /// True if all of the burst is in the store, and its changes have reached the feed.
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
