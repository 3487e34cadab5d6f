#include "dataplane/ingest/lanes.hpp"

namespace weir::dataplane {
namespace {

void install(Share& share, lsdb::Session& session) {
  // Another core may have written the candidates.
  for (const lsdb::Candidate& candidate : share.candidates) prefetch_line_to_write(&candidate);
  share.outcomes.resize(share.candidates.size());
  lsdb::Access access(session);
  access.enforce_limit();
  access.install(share.candidates, share.outcomes);
  share.candidates.clear();
}

}  // namespace

void Lanes::publish(std::uint64_t burst, Share* shares) {
  Published& slot = published_[burst % published_.size()];
  slot.shares = shares;
  // Release, and acquire in drive(): the driver reads what the publisher prepared.
  slot.end.store(burst + 1, std::memory_order_release);
}

bool Lanes::drive(std::size_t lane, lsdb::Session& session) {
  std::atomic<std::uint64_t>& state = lanes_[lane].state;
  std::uint64_t idle = state.load(std::memory_order_relaxed);
  const Published& slot = published_[idle / 2 % published_.size()];
  if (idle % 2 != 0 || slot.end.load(std::memory_order_acquire) != idle / 2 + 1) return false;
  // Acquire, and release below: a lane's drivers, and then the burst's publisher, see each other's work.
  if (!state.compare_exchange_strong(idle, idle + 1, std::memory_order_acquire)) return false;
  install(slot.shares[lane], session);
  state.store(idle + 2, std::memory_order_release);
  return true;
}

bool Lanes::installed(std::uint64_t burst) const {
  return std::ranges::all_of(lanes_,
                             [&](const Lane& lane) { return lane.state.load(std::memory_order_acquire) / 2 > burst; });
}

}  // namespace weir::dataplane
