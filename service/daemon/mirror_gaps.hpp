// Tells whether a mirror port's database is complete. The port takes no part in a database exchange, so nothing
// announces that. Like a capture, the database is taken to be complete when its LSAs show no gaps.
#pragma once

#include <mutex>

#include "engine/engine.hpp"

namespace weir::service {

/// It keeps a verdict for each domain, and looks again only at the domains that have changed. Any thread may call it.
class MirrorGaps {
 public:
  enum class Patience : std::uint8_t {
    /// Keeps the last verdicts while any batch runs, and otherwise throws WouldWait if there is work to do.
    none,
    /// Keeps the last verdict of a domain that is in a batch, so that one customer's storm delays no other customer.
    some,
    all,
  };

  /// Returns a sentence for the user, or nothing if the database is complete. Always pass the same engine.
  std::optional<std::string> why_incomplete(Engine& engine, Patience patience);

 private:
  /// Numbers the times that a domain has been found changed.
  using Changed = std::map<DomainId, std::uint64_t>;

  Changed changed_domains(Engine& engine, Patience patience);
  void review(const Engine& engine, DomainId id, std::uint64_t change);

  /// It is never held during a call that waits for the engine.
  std::mutex mutex_;
  std::uint64_t last_change_ = 0;
  Changed changed_;
  /// The domains that had a router when they were last reviewed, and the first gap of each domain that had any.
  std::set<DomainId> with_routers_;
  std::map<DomainId, std::string> first_gaps_;
};

}  // namespace weir::service
