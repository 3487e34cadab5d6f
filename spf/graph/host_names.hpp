// The names that routers give themselves in their Router Information LSAs (RFC 5642).
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "lsdb/feed.hpp"

namespace weir::spf {

/// One thread edits it, while nothing reads it. Between batches any number may read.
class HostNames {
 public:
  struct Table {
    std::unordered_map<RouterId, std::string> by_router;
    /// In lower case. Two routers may claim one name.
    std::multimap<std::string, RouterId> by_name;
  };

  /// Takes a change to a Router Information LSA of area or AS scope.
  void follow(const lsdb::Change& change);
  /// Null if no router has a name. It outlasts later batches, and does not follow them.
  std::shared_ptr<const Table> table() const;

 private:
  /// A router has an entry for each LSA that names it.
  std::unordered_multimap<RouterId, std::string> names_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Table> table_;
};

}  // namespace weir::spf
