// Keeps the RIB of the BGP-LS consumers in step with the engine (RFC 9552).
//
// The engine's subscriber only marks vertices and prefixes as dirty in the backlog. This role's thread then encodes
// those as routes.
#pragma once

#include "service/bgp/bgp_service.hpp"
#include "service/bgp/reader.hpp"

namespace weir::service {

class TopologyExport {
 public:
  /// All four must outlive the object.
  TopologyExport(const bgp::Config& config, Engine& engine, const BgpSources& sources, Wakeup& peers_wakeup)
      : config_(config), engine_(engine), sources_(sources), rib_(config, "the whole topology", peers_wakeup) {}
  ~TopologyExport();

  SharedRib& rib() { return rib_; }
  /// The body of the role's thread.
  void run(const std::atomic<bool>& stopping);

 private:
  bool admit_peers();
  void subscribe_to_engine();
  void update_withdrawals();

  const bgp::Config& config_;
  Engine& engine_;
  const BgpSources& sources_;
  SharedRib rib_;
  BgpWithdrawals withdrawals_{config_.withdraw_after};
  Timestamp next_withdrawal_check_{};
  BgpBacklog backlog_;
  std::optional<SubscriptionId> subscription_;
  /// Set by the subscriber if it could not note a batch, after it has stored the exception.
  std::atomic<bool> has_missed_batch_ = false;
  std::exception_ptr subscriber_failure_;
};

}  // namespace weir::service
