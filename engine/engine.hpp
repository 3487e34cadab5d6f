// The engine/ folder turns changes in the LSA store into current routes. Engine, below, is its front: the command, the
// service and the library all feed frames in and ask for routes and drain states here.
//
//   frames -> dataplane::Ingest -> lsdb::Store -> Pipeline (edit the graphs, repair the trees) -> queries, subscribers
//
// The dataplane's workers write the store. A batch takes the store's changes and applies them to the graphs and routes.
// Batches run one at a time, on the Scheduler's thread or in the caller of sync(), catch_up() or watch(), with the help
// of TBB's threads. A query runs in its caller's thread, between two batches.
#pragma once

#include <set>

#include "analysis/drain/drain_state.hpp"
#include "dataplane/ingest/ingest.hpp"
#include "engine/spf_backoff.hpp"
#include "engine/update.hpp"
#include "spf/graph/host_names.hpp"
#include "spf/graph/restarts.hpp"

namespace weir {

using dataplane::Frame;

namespace spf {
class Flushes;
class WhatIf;
}  // namespace spf

struct EngineOptions {
  /// The engine overwrites `on_burst`, which it uses to wake its scheduler.
  dataplane::IngestOptions ingest;
  RoutingOptions routing;
  /// The number of threads for SPF. Zero means one for each core that the process may use.
  unsigned threads = 0;
  /// If true, a background thread runs batches as LSAs arrive. If false, batches run only when the caller asks, as in
  /// sync(), which makes a replay repeatable.
  bool background = true;
  /// While packets keep arriving, a background batch goes on taking their changes for up to this long before it starts
  /// SPF.
  std::chrono::milliseconds max_batch_delay{1000};
  /// If no LSA changes, a background batch still runs this often, to age LSAs out.
  std::chrono::milliseconds ageing_interval{1000};
  /// If set, each background batch first waits for the SPF back-off of RFC 8405.
  std::optional<SpfDelays> spf_delays;
  /// If true, each batch lists the keys of its LSAs in Update::changed_lsas().
  bool list_changed_lsas = false;
  /// The sentence with which gaps() explains why LSAs are missing and how to get them. If it is empty, the engine uses
  /// one that suits a packet capture.
  std::string cure_for_gaps;
};

/// An LSA as for_each_lsa() shows it. Its bytes are valid only during the visit.
struct StoredLsa {
  lsdb::Key key;
  tlv::Lsa lsa;
  /// The LSA's current age. The stored bytes still have the age at which it arrived.
  std::uint16_t age = 0;
};

/// One thread at a time may call feed(), flush() and sync(). Any thread may call the other methods. Subscribers are
/// called one at a time, on one of the engine's threads or in the thread that runs the batch, and may call only the
/// const methods.
///
/// A query answers from the state between two batches. It waits for a running batch to finish, but never holds up
/// ingest.
class Engine {
 public:
  explicit Engine(const EngineOptions& options = {});
  ~Engine();

  /// Queues a frame for the workers, and blocks while their queue is full. Frames are handed over in bursts, so the
  /// last few wait for flush() or sync().
  void feed(const Frame& frame);
  void flush();
  /// Returns when every frame that was fed shows in queries, and the subscribers have been told.
  void sync();
  /// Runs a batch of the changes that are already in the store, without waiting for the SPF back-off.
  void catch_up();

  /// Keeps these roots' routes current from now on, whether or not the routers are known yet.
  void watch(std::span<const Root> roots);
  void watch(const Root& root) { watch({&root, 1}); }
  void unwatch(std::span<const Root> roots);
  void unwatch(const Root& root) { unwatch({&root, 1}); }
  SubscriptionId subscribe(Subscriber subscriber);
  void unsubscribe(SubscriptionId id);

  /// Returns the root's routes in order of prefix. A root that is not watched costs a full SPF run for each call.
  std::vector<Route> routes(const Root& root) const;
  std::optional<Route> longest_match(const Root& root, const Address& address) const;
  std::vector<Drain> drains(DomainId id = {}) const;
  std::vector<LinkStatus> links(DomainId id = {}, Metrics metrics = Metrics::enforced) const;
  /// The routers' host names (RFC 5642), for each domain in which any router advertises one.
  using HostNames = std::map<DomainId, std::shared_ptr<const spf::HostNames::Table>>;
  HostNames host_names() const;
  /// Returns the domains that have ever had an LSA, in order.
  std::vector<DomainId> domains() const;
  /// Returns the routers that have a Router-LSA, in order of ID.
  std::vector<RouterId> routers(DomainId id = {}) const;
  bool has_routers(DomainId id) const;
  bool has_router(DomainId id, RouterId router) const;
  /// Visits every LSA that is younger than MaxAge, sorted by domain, area, type, ID and router. It reads the store
  /// directly, so it may see changes that the routes do not show yet.
  void for_each_lsa(const std::function<void(const StoredLsa&)>& visit) const;
  /// Returns how many LSAs for_each_lsa() would visit, without the cost of sorting them.
  std::uint64_t count_lsas() const;

  /// These two give direct access to a graph or a routing table, for questions that the methods above do not answer.
  /// The reference is valid only inside `read`, which holds up the next batch and must not call the engine. `read` is
  /// not called if the engine does not know the domain.
  void read_domain(DomainId id, const std::function<void(const spf::Domain&)>& read) const;
  void read_table(const Root& root, const std::function<void(const spf::RoutingTable&)>& read) const;

  /// Gives `ask` sole use of the domain, so that it can try changes and undo them. No query or subscriber ever sees
  /// those changes, and ingest goes on meanwhile. `ask` must not call the engine, and a subscriber must not call this
  /// method.
  void what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) const;

  /// Returns a sentence for each sign that the domain's database is incomplete. Each names the cause and the cure.
  std::vector<std::string> gaps(DomainId id) const;
  /// Returns a gap that affects this router as a root, beyond those that gaps() lists. If the router has no Router-LSA
  /// but other LSAs name it, the sentence says why it cannot be a root.
  std::optional<std::string> gap(DomainId id, RouterId router) const;
  /// The graceful restarts that are in progress.
  std::vector<spf::Restart> restarts(DomainId id) const;
  /// The code that looks for gaps needs these two and clock(), so all three may be called from inside read_domain().
  spf::Flushes flushes(DomainId id) const;
  std::string_view cure_for_gaps() const;

  /// Returns the current time on the input's clock, which for a capture is the capture's time. LSAs age by this clock.
  Timestamp clock() const;
  /// Gives access to the OSPF speaker and the devices.
  const dataplane::Ingest& ingest() const;
  dataplane::IngestReport ingest_report() const;
  /// Returns the sum of the statistics of all batches so far.
  BatchStats totals() const;
  /// Returns how many LSAs have reached MaxAge without being flushed or refreshed.
  std::uint64_t aged_out() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace weir
