// The names that routers give themselves in their Router Information LSAs (RFC 5642).
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "lsdb/feed.hpp"

namespace weir::spf {

/// One thread applies changes, while no other reads. Between batches any number of threads may read.
class HostNames {
 public:
  struct Table {
    std::unordered_map<RouterId, std::string> by_router;
    /// The keys are in lower case. Two routers may claim the same name.
    std::multimap<std::string, RouterId> by_name;
  };

  /// Takes a change to a Router Information LSA of area or AS scope.
  void follow(const lsdb::Change& change);
  /// Null if no router has a name. The table is a snapshot, which stays valid and unchanged through later batches.
  std::shared_ptr<const Table> table() const;
  /// The name that the table would show, or an empty string.
  std::string name_of(RouterId router) const;
  /// How often a name has come, gone or changed.
  std::uint64_t changes() const { return changes_; }

 private:
  /// A router has an entry for each LSA that names it.
  std::unordered_multimap<RouterId, std::string> names_;
  std::uint64_t changes_ = 0;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Table> table_;
};

}  // namespace weir::spf
