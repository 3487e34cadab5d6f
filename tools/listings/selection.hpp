// The domains of an engine that a query is about, their roots, and what they lack.
#pragma once

#include "engine/engine.hpp"
#include "tools/listings/listing.hpp"

namespace weir::import {
class DumpSet;
}

namespace weir::listings {

/// A query names a router or a link that the database lacks.
class NotFound : public dataplane::InputError {
 public:
  using InputError::InputError;
};

/// A query is ambiguous, or asks what the database cannot tell.
class BadQuestion : public dataplane::InputError {
 public:
  using InputError::InputError;
};

/// It keeps to the domains that the engine had when it was made.
class Selection {
 public:
  Selection(const Engine& engine, const DomainFilter& filter, const RoutingOptions& routing,
            const import::DumpSet* dumps = nullptr);

  const Engine& engine() const { return *engine_; }
  const RoutingOptions& routing() const { return routing_; }
  Dialect dialect() const { return routing_.dialect; }
  /// Null if no text was read.
  const import::DumpSet* dumps() const { return dumps_; }
  bool admits(DomainId domain) const;
  /// Those that have LSAs and that the user has not left out.
  const std::vector<DomainId>& domains() const { return domains_; }
  DomainColumns domain_columns() const {
    return domains_.size() > 1 ? DomainColumns::always : DomainColumns::except_in_tables;
  }
  bool has_routers() const;
  /// If the filter leaves none of the engine's domains, some of their names.
  std::optional<std::string> all_left_out() const;

  /// In order of domain, and then as the user gave them. Throws NotFound.
  std::vector<Root> roots(const Query& query) const;
  /// Says why the router can be no root.
  NotFound unknown_root(RouterId router) const;

  /// Warnings of what the databases lack.
  std::vector<std::string> gaps() const;
  /// Warnings of what these roots' tables lack beyond that.
  std::vector<std::string> gaps(std::span<const Root> roots) const;
  /// `ospfv3 in instance 0: `, or nothing if there is only one domain.
  std::string heading(DomainId domain) const;

 private:
  const Engine* engine_;
  DomainFilter filter_;
  RoutingOptions routing_;
  const import::DumpSet* dumps_;
  std::vector<DomainId> domains_;
  std::vector<DomainId> left_out_;
};

}  // namespace weir::listings
