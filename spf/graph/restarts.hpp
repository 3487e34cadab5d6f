// The routers that have announced a graceful restart (RFC 3623, RFC 5187). Grace-LSAs stay on their link, so only those
// on a link that weir hears are known.
#pragma once

#include <map>

#include "lsdb/feed.hpp"
#include "spf/graph/results.hpp"

namespace weir::spf {

struct Restart {
  RouterId router{};
  /// What is left of the router's grace period, rounded up.
  std::chrono::seconds time_left{};
};

/// Says why an answer about the restarting router's domain may be out of date, in a phrase that starts with the router.
std::string explain(const Restart& restart, const RouterNamer& name = router_id_text);

/// One thread applies changes, while no other reads. Between batches any number of threads may read.
class Restarts {
 public:
  /// Takes a change to a grace-LSA.
  void follow(const lsdb::Change& change);
  /// The restarts whose grace period has not ended, one for each router, in order of router ID.
  std::vector<Restart> in_progress(Timestamp now) const;

 private:
  /// When each LSA's grace period ends.
  std::map<lsdb::Key, Timestamp> ends_;
};

}  // namespace weir::spf
