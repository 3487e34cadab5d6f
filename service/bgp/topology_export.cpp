#include "service/bgp/topology_export.hpp"

namespace weir::service {
namespace {

constexpr std::chrono::milliseconds kSynchronisedPoll{100}, kWithdrawalPoll{500};

}  // namespace

TopologyExport::~TopologyExport() {
  if (subscription_) engine_.unsubscribe(*subscription_);
}

void TopologyExport::run(const std::atomic<bool>& stopping) {
  BgpReader reader(config_, engine_, withdrawals_, backlog_, rib_);
  while (!stopping) {
    if (has_missed_batch_) std::rethrow_exception(subscriber_failure_);
    const bool waiting = !admit_peers();
    update_withdrawals();
    const bool busy = reader.read_chunk();
    rib_.offer(!busy);
    if (!busy) rib_.wait(waiting ? kSynchronisedPoll : kWithdrawalPoll);
  }
}

/// Attaches the waiting peers to the RIB if the database is synchronised. Returns false if they must go on waiting.
bool TopologyExport::admit_peers() {
  if (!rib_.has_waiting_peers()) return true;
  if (!sources_.synchronised()) return false;
  if (!subscription_) subscribe_to_engine();
  rib_.admit_waiting_peers();
  return true;
}

/// Subscribes to changes, and marks the whole topology dirty. This is deferred until a peer needs the topology, so that
/// the export does not slow the first database exchange.
void TopologyExport::subscribe_to_engine() {
  subscription_ = engine_.subscribe([this](const Update& update) {
    if (has_missed_batch_) return;
    try {
      backlog_.add(engine_, update);
    } catch (const std::exception&) {
      subscriber_failure_ = std::current_exception();
      has_missed_batch_ = true;
    }
    rib_.wake_writer();
  });
  for (const DomainId id : engine_.domains()) {
    engine_.read_domain(id, [&](const spf::Domain& domain) { backlog_.add_all(id, domain); });
  }
}

/// Marks a whole domain dirty when one of its flooding scopes is withdrawn or comes back. The reader then drops or
/// restores that scope's routes as it encodes the domain again.
void TopologyExport::update_withdrawals() {
  const Timestamp now = steady_now();
  if (!subscription_ || !sources_.disconnected_scopes || now < next_withdrawal_check_) return;
  next_withdrawal_check_ = now + kWithdrawalPoll;
  for (const DomainId id : withdrawals_.update(sources_.disconnected_scopes(), now)) {
    // The LSAs from a restored adjacency may still be waiting for their batch.
    engine_.catch_up(id.instance);
    engine_.read_domain(id, [&](const spf::Domain& domain) { backlog_.add_all(id, domain); });
  }
}

}  // namespace weir::service
