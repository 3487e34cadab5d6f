#include "speaker/departure.hpp"

namespace weir::speaker {
namespace {

constexpr std::chrono::seconds kMaxDepartureTime{2};

}  // namespace

void Departure::start() {
  if (started()) return;
  phase_ = Phase::flushing;
  deadline_ = clock_.now() + kPastMinLsArrival;
  originator_.withdraw_all();
  clock_.wake();
}

void Departure::advance() {
  if (!started() || finished()) return;
  const bool waiting = originator_.awaits_acknowledgment();
  if (waiting && clock_.now() < deadline_) return;
  if (waiting && phase_ == Phase::flushing) {
    phase_ = Phase::retransmitting;
    deadline_ += kMaxDepartureTime - kPastMinLsArrival;
    return originator_.retransmit_unacknowledged();
  }
  phase_ = Phase::finished;
  for (Interface& interface : interfaces_) {
    hello_.send_goodbye(interface);
    adjacencies_.drop_neighbors(interface, "we are leaving", [](const Neighbor& /*neighbor*/) { return true; });
  }
}

}  // namespace weir::speaker
