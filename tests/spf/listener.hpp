// The path under test: LSAs go through a store and its feed into a domain, whose routing tables are kept current.
#pragma once

#include "analysis/inspect/gaps.hpp"
#include "analysis/whatif/what_if.hpp"
#include "lsdb/feed.hpp"
#include "spf/graph/domain.hpp"
#include "tests/support/originator.hpp"

namespace weir::spf {

class Listener {
 public:
  using Viewpoint = std::pair<RouterId, Metrics>;

  explicit Listener(const model::Network& network, Thresholds thresholds = {})
      : protocol_(network.protocol), options_(network.options), domain_(protocol_, options_, thresholds) {}

  /// Applies the LSAs as one batch, which arrives at time zero and is taken from the feed at `taken`. Throws
  /// std::logic_error if an LSA is malformed or is not the newest.
  void hear(std::span<const model::Flooded> lsas, Timestamp taken = {});

  /// The table is made at its first use, and is updated after every batch from then on.
  RoutingTable& table(RouterId root, Metrics view);
  const Domain& domain() const { return domain_; }
  /// A what-if over the domain and all its tables.
  WhatIf what_if();
  std::vector<std::string> gaps() { return database_gaps(domain_, {store_, {.protocol = protocol_}}); }
  /// A new domain that has been given the whole database at once, and has taken it in bulk.
  std::unique_ptr<Domain> fresh_domain();

 private:
  std::vector<RoutingTable*> all_tables();

  Protocol protocol_;
  RoutingOptions options_;
  lsdb::Store store_;
  lsdb::Session session_{store_};
  lsdb::Feed feed_{store_};
  Domain domain_;
  std::map<Viewpoint, RoutingTable> tables_;
};

}  // namespace weir::spf
