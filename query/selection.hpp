// The domains of an engine that a query is about, their roots, and what they lack.
#pragma once

#include "analysis/inspect/partition.hpp"
#include "engine/engine.hpp"
#include "query/directory.hpp"
#include "query/listing.hpp"

namespace weir::import {
class DumpSet;
}

namespace weir::query {

/// What is known of a database beside its LSAs.
struct Provenance {
  /// Null if no text was read.
  const import::DumpSet* dumps = nullptr;
  Directory::Lists names;
  /// weir's Full neighbours.
  std::map<DomainId, std::vector<spf::Informant>> informants;
};

/// It keeps to the domains that the engine had when it was made.
class Selection {
 public:
  Selection(const Engine& engine, const DomainFilter& filter, const RoutingOptions& routing,
            Provenance provenance = {});

  const Engine& engine() const { return *engine_; }
  const RoutingOptions& routing() const { return routing_; }
  Dialect dialect() const { return routing_.dialect; }
  /// Null if no text was read.
  const import::DumpSet* dumps() const { return provenance_->dumps; }
  const Directory& names() const { return *names_; }
  /// For read_values().
  RouterNames router_names() const {
    return [names = names_](std::string_view word) { return names->router(word); };
  }
  std::span<const spf::Informant> informants(DomainId domain) const;
  /// The same domains, and those too that the choice of a topology has left out.
  Selection in_every_topology() const;
  bool admits(DomainId domain) const;
  /// Those that have LSAs and that the user has not left out.
  const std::vector<DomainId>& domains() const { return domains_; }
  DomainColumns domain_columns() const {
    return domains_.size() > 1 ? DomainColumns::always : DomainColumns::except_in_tables;
  }
  /// One that has the domains' columns and the routers' names. It must not outlast the selection.
  Listing listing(Format format, const Columns& columns, Sink sink = write_output) const {
    return {format, columns, domain_columns(), std::move(sink), names_.get()};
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
  /// Warnings of what these roots' tables lack beyond that, with old_roots().
  std::vector<std::string> gaps(std::span<const Root> roots) const;
  /// Warnings that these roots are beyond a partition.
  std::vector<std::string> old_roots(std::span<const Root> roots) const;
  /// The same for a listing of the whole database.
  std::vector<std::string> old_sides() const;
  /// The words of those warnings.
  std::string incomplete(DomainId domain, const std::string& gap) const;
  std::string may_be_old(DomainId domain, const spf::Restart& restart) const;
  std::string beyond_partition(DomainId domain, const std::set<RouterId>& routers) const;
  /// `ospfv3 in instance 0: `, or nothing if there is only one domain.
  std::string heading(DomainId domain) const;

 private:
  void choose_domains();

  const Engine* engine_;
  DomainFilter filter_;
  RoutingOptions routing_;
  /// Whether OSPFv3, which has only topology 0, is left out.
  bool ospfv2_only_;
  std::shared_ptr<const Provenance> provenance_;
  std::vector<DomainId> domains_;
  std::vector<DomainId> left_out_;
  std::shared_ptr<const Directory> names_;
};

}  // namespace weir::query
