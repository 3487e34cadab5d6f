// The engine as every face of weir sees it: frames in, routes and drain states out.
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
  /// The engine sets `on_burst` itself.
  dataplane::IngestOptions ingest;
  RoutingOptions routing;
  /// The threads for SPF. Zero means one for each core that the process may use.
  unsigned threads = 0;
  /// Whether batches run by themselves as LSAs arrive. Without it they run only in sync(), so a replay is repeatable.
  bool background = true;
  /// While packets keep coming, a batch goes on taking them for this long before it starts SPF.
  std::chrono::milliseconds max_batch_delay{1000};
  /// With no news, a batch still runs this often in the background, to age LSAs out.
  std::chrono::milliseconds ageing_interval{1000};
  /// With these, a batch in the background first waits as RFC 8405 says.
  std::optional<SpfDelays> spf_delays;
  /// Fills Update::changed_lsas().
  bool list_changed_lsas = false;
  /// What gaps() gives as the cause of missing LSAs, and their cure. Empty suits a capture.
  std::string cure_for_gaps;
};

/// One stored LSA, valid only during the visit.
struct StoredLsa {
  lsdb::Key key;
  tlv::Lsa lsa;
  /// Its age now, which the bytes do not show.
  std::uint16_t age = 0;
};

/// One thread at a time may call feed(), flush() and sync(), and any thread the rest. Subscribers run one at a time on
/// one of the engine's threads or in sync() or watch(), and may call only the const methods.
///
/// Queries answer from the state between two batches, so they wait for one that is running, but never hold up ingest.
class Engine {
 public:
  explicit Engine(const EngineOptions& options = {});
  ~Engine();

  /// Blocks while the workers' queue is full. The frame reaches them with a batch of others, or at flush().
  void feed(const Frame& frame);
  void flush();
  /// Returns when all that was fed shows in queries, and subscribers have been told.
  void sync();
  /// Runs a batch of what is in the store now, without waiting for the back-off.
  void catch_up();

  /// Keeps these roots' routes current from now on, whether or not the routers are known yet.
  void watch(std::span<const Root> roots);
  void watch(const Root& root) { watch({&root, 1}); }
  void unwatch(std::span<const Root> roots);
  void unwatch(const Root& root) { unwatch({&root, 1}); }
  SubscriptionId subscribe(Subscriber subscriber);
  void unsubscribe(SubscriptionId id);

  /// In order of prefix. A root that is not watched is computed for this call.
  std::vector<Route> routes(const Root& root) const;
  std::optional<Route> longest_match(const Root& root, const Address& address) const;
  std::vector<Drain> drains(DomainId id = {}) const;
  std::vector<LinkStatus> links(DomainId id = {}, Metrics metrics = Metrics::enforced) const;
  /// Of the domains in which any router has one (RFC 5642).
  using HostNames = std::map<DomainId, std::shared_ptr<const spf::HostNames::Table>>;
  HostNames host_names() const;
  /// Those that have had any LSA, in order.
  std::vector<DomainId> domains() const;
  /// Those with a Router-LSA, in order.
  std::vector<RouterId> routers(DomainId id = {}) const;
  bool has_routers(DomainId id) const;
  bool has_router(DomainId id, RouterId router) const;
  /// In order of key, without those at MaxAge. It reads the store itself, which may be ahead of the routes.
  void for_each_lsa(const std::function<void(const StoredLsa&)>& visit) const;
  /// How many that would visit, without the cost of ordering them.
  std::uint64_t count_lsas() const;

  /// For what the queries above do not offer. The argument lasts for the call, which holds up the next batch and must
  /// not call the engine. Nothing is called for a domain that has had no LSA.
  void read_domain(DomainId id, const std::function<void(const spf::Domain&)>& read) const;
  void read_table(const Root& root, const std::function<void(const spf::RoutingTable&)>& read) const;

  /// Has sole use of the domain for the call, in which changes can be tried. No query or subscriber ever sees them, and
  /// ingest goes on meanwhile. Neither `ask` nor a subscriber may call the engine for it.
  void what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) const;

  /// Signs that the database is not whole, as sentences that name the cause and the cure.
  std::vector<std::string> gaps(DomainId id) const;
  /// The same for one root, beyond its domain's. For a router with no Router-LSA, why not, if anything names it.
  std::optional<std::string> gap(DomainId id, RouterId router) const;
  /// The graceful restarts that are in progress.
  std::vector<spf::Restart> restarts(DomainId id) const;
  /// For finding gaps within read_domain(), which may call these two and clock().
  spf::Flushes flushes(DomainId id) const;
  std::string_view cure_for_gaps() const;

  /// The input's time, at which for_each_lsa() gives ages.
  Timestamp clock() const;
  /// For its speaker and its devices.
  const dataplane::Ingest& ingest() const;
  dataplane::IngestReport ingest_report() const;
  /// Of every batch so far.
  BatchStats totals() const;
  /// The LSAs that reached MaxAge without being flushed or refreshed.
  std::uint64_t aged_out() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace weir
