// How one request to a service sees the engine, which it shares with batches and with other requests.
#pragma once

#include "engine/domain_copies.hpp"
#include "engine/engine.hpp"

namespace weir {

/// A view that must not wait was asked for something that has not been published.
class WouldWait : public std::exception {
 public:
  const char* what() const noexcept override { return "the answer has to wait for the engine"; }
};

/// The view keeps to the version of each domain that it first reads, until it takes a copy of the domain. From then on
/// it keeps to the version of that copy. Only brief reads of a domain that has not been copied go to the engine's
/// graph, and may see a later version.
///
/// One thread at a time uses a view. Parallel work goes to that thread's arena, and never to the batches'.
class RequestView : public EngineView {
 public:
  enum class Access : std::uint8_t {
    /// Only published results. Any method that needs a graph throws WouldWait.
    published,
    /// The engine's graphs, for a query that is quick and must see the latest batch.
    in_place,
    /// Copies, which other queries may share. hold() and read_domain() may throw engine::NoRoomForCopy.
    shared_copies,
    /// The same, but if there is no room for a copy, the view reads in place.
    shared_copies_or_in_place,
    /// Copies that no other query sees. Only such a view may be asked a what-if.
    drafts,
  };

  /// `budget_bytes` is the memory that the copies of all requests may take.
  RequestView(std::shared_ptr<const Engine> engine, Access access, std::size_t budget_bytes = SIZE_MAX);

  /// The newest version that any answer so far has come from.
  std::uint64_t version() const { return version_; }
  /// The answers hold every LSA that had arrived this long before the view was made.
  std::chrono::nanoseconds age() const { return age_; }

  std::shared_ptr<const HostNamesByDomain> host_names(std::optional<InstanceId> instance) const override;
  void read_domain(DomainId id, const DomainReader& read) const override;
  void read_domain_briefly(DomainId id, const DomainReader& read) const override;
  void what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) const override;
  void hold(DomainId id) const override;
  unsigned reserve_workers(unsigned wanted, std::size_t bytes) const override;
  std::optional<std::set<RouterId>> beyond_partition(DomainId id, std::span<const RouterId> routers,
                                                     std::span<const spf::FullNeighbor> full_neighbors) const override;

 private:
  engine::Parts& parts() const override { return engine_->parts(); }
  std::shared_ptr<const DomainVersion> version_of(DomainId id) const override;
  /// Copies the domain, unless it has been copied or is better read in place.
  void take_copy(DomainId id, bool even_if_small) const;
  /// Null if the view has no copy of the domain.
  engine::DomainCopies::Copy* copy_of(DomainId id) const;

  /// It comes first, so that the engine outlives the copies.
  std::shared_ptr<const Engine> engine_;
  Access access_;
  std::chrono::nanoseconds age_;
  mutable std::uint64_t version_;
  mutable std::map<DomainId, std::shared_ptr<const DomainVersion>> versions_;
  mutable engine::DomainCopies::Allowance allowance_;
  mutable std::map<DomainId, engine::DomainCopies::Lease> copies_;
  /// Memory for what is computed from the copies, and for reserve_workers().
  mutable std::vector<std::shared_ptr<void>> reservations_;
  mutable std::size_t bytes_for_results_ = 0;
};

}  // namespace weir
