// The questions that can be asked of an engine's results.
#pragma once

#include <set>

#include "analysis/drain/drain_state.hpp"
#include "engine/update.hpp"
#include "spf/graph/host_names.hpp"
#include "spf/graph/restarts.hpp"

namespace weir {

namespace spf {
class Flushes;
class WhatIf;
struct AddressCost;
struct FullNeighbor;
}  // namespace spf
namespace engine {
struct Parts;
}

struct DomainVersion;
struct JudgedDrains;

/// The routers' host names (RFC 5642), for each domain in which any router advertises one.
using HostNamesByDomain = std::map<DomainId, std::shared_ptr<const spf::HostNames::Table>>;

/// An LSA as for_each_lsa() shows it. Its bytes are valid only during the visit.
struct StoredLsa {
  lsdb::Key key;
  tlv::Lsa lsa;
  /// The LSA's current age. The stored bytes still have the age at which it arrived.
  std::uint16_t age = 0;
};

/// Returns the first roots, up to `most`, that are of one domain and one view of the metrics.
std::span<const Root> first_of_one_domain(std::span<const Root> roots, std::size_t most);

/// There are two kinds of view. An Engine is its own view, which reads the graphs in place, each time as they are then.
/// A RequestView keeps to one version of each domain, and spares the batches by working on copies.
///
/// The routes of watched roots, the list of domains and the counters come from the published version (version.hpp), and
/// never wait. All else needs a graph, and so may wait for a batch of that domain.
class EngineView {
 public:
  using DomainReader = std::function<void(const spf::Domain&)>;

  virtual ~EngineView() = default;

  /// Returns the root's routes in order of prefix. A root that is not watched costs a full SPF run for each call.
  std::vector<Route> routes(const Root& root) const;
  std::optional<Route> longest_match(const Root& root, const Address& address) const;
  /// Returns a row for each root, with its cost to each address. The roots must be of one domain and one view of the
  /// metrics. Unless all are watched, they share their SPF runs, and no table is computed.
  std::vector<spf::AddressCost> costs(std::span<const Root> roots, std::span<const Address> addresses) const;
  /// Visits each root's routes, in order and outside any lock. Roots that are not watched share their SPF runs, a group
  /// at a time. `before_group` gets the number of roots that have been visited.
  using TableVisitor = std::function<void(const Root&, std::span<const Route>)>;
  void for_each_table(std::span<const Root> roots, const std::function<void(std::size_t)>& before_group,
                      const TableVisitor& visit) const;
  std::vector<Drain> drains(DomainId id = {}) const;
  /// The drain states of the published version. Null if they have not been added to it yet, or were judged for other
  /// neighbours.
  std::shared_ptr<const JudgedDrains> published_drains(DomainId id,
                                                       std::span<const spf::FullNeighbor> full_neighbors) const;
  std::vector<LinkStatus> links(DomainId id = {}, Metrics metrics = Metrics::enforced) const;
  /// Given an instance, it waits for no other's batch, and may then have earlier names for that one.
  virtual std::shared_ptr<const HostNamesByDomain> host_names(std::optional<InstanceId> instance) const;

  /// Returns the domains that have had an LSA and have not been forgotten, in order: all, or those of one instance.
  std::vector<DomainId> domains(std::optional<InstanceId> instance = std::nullopt) const;
  /// Returns the routers that have a Router-LSA, in order of ID.
  std::vector<RouterId> routers(DomainId id = {}) const;
  bool has_routers(DomainId id) const;
  bool has_router(DomainId id, RouterId router) const;
  /// Returns those of the routers that have a Router-LSA, for a caller that goes on to ask for their routes.
  std::vector<RouterId> find_roots(DomainId id, std::span<const RouterId> routers, Metrics metrics) const;
  /// Visits the LSAs that are younger than MaxAge, of all instances or of one, sorted by domain, area, type, ID and
  /// router. It reads the store directly, so it may see changes that the routes do not show yet.
  void for_each_lsa(const std::function<void(const StoredLsa&)>& visit,
                    std::optional<InstanceId> instance = std::nullopt) const;

  /// Gives direct access to a graph, for questions that the other methods do not answer. The reference is valid only
  /// inside `read`, which must not call the view. `read` is not called if the engine does not know the domain.
  virtual void read_domain(DomainId id, const DomainReader& read) const = 0;
  /// The same, for work that takes less time than copying the domain would.
  virtual void read_domain_briefly(DomainId id, const DomainReader& read) const { read_domain(id, read); }
  /// Gives `ask` sole use of the domain, so that it can try changes and undo them. No query or subscriber ever sees
  /// those changes, and ingest goes on meanwhile. `ask` must not call the view, and a subscriber must not call this
  /// method.
  virtual void what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) const = 0;
  /// Says that the domain will be read at length. A view that works on copies makes its copy now, so that all its later
  /// answers are of one version, and none of them is refused for want of memory.
  virtual void hold(DomainId /*id*/) const {}
  /// Asks for memory for up to `wanted` workers that each take `bytes`. Returns how many may run, which is at least
  /// one.
  virtual unsigned reserve_workers(unsigned wanted, std::size_t /*bytes*/) const { return wanted; }

  /// Returns a sentence for each sign that the domain's database is incomplete. Each names the cause and the cure.
  std::vector<std::string> gaps(DomainId id) const;
  /// Returns a gap that affects this router as a root, beyond those that gaps() lists. If the router has no Router-LSA
  /// but other LSAs name it, the sentence says why it cannot be a root.
  std::optional<std::string> gap(DomainId id, RouterId router) const;
  /// Returns those of the routers that are on the far side of a partition, or nothing if that cannot be known without
  /// waiting and the view must not wait.
  virtual std::optional<std::set<RouterId>> beyond_partition(DomainId id, std::span<const RouterId> routers,
                                                             std::span<const spf::FullNeighbor> full_neighbors) const;
  /// The graceful restarts that are in progress.
  std::vector<spf::Restart> restarts(DomainId id) const;
  /// The code that looks for gaps needs these two and clock(), so all three may be called from inside read_domain().
  spf::Flushes flushes(DomainId id) const;
  std::string_view cure_for_gaps() const;
  /// Returns the current time on the input's clock, which for a capture is the capture's time. LSAs age by this clock.
  Timestamp clock() const;

 protected:
  virtual engine::Parts& parts() const = 0;
  /// Null if the domain has had no LSA.
  virtual std::shared_ptr<const DomainVersion> version_of(DomainId id) const;
  /// Runs work that reads only published results, and that may use TBB's threads.
  virtual void execute(const std::function<void()>& work) const { work(); }
};

}  // namespace weir
