// weir as a C++ library: feed it OSPF packets, and ask it for routes and drain states. Later releases keep everything
// that is declared here working. examples/drain_watch.cpp is a whole program that uses it.
//
// A Database starts its own threads: workers that parse the packets, and background threads that keep the routes
// current. The comment on Database says which of your threads may call what.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

/// Router IDs, addresses and prefixes are strings, in the forms that the `weir` command prints. Any call may throw a
/// std::exception whose message names the cause.
namespace weir::api {

/// One OSPF routing domain: an instance and a protocol. All input is in instance 0 unless Options::instance_rules says
/// otherwise.
struct Domain {
  std::uint32_t instance = 0;
  /// `ospfv2`, `ospfv3`, or an OSPFv3 address family such as `ospfv3-ipv4`.
  std::string protocol = "ospfv2";
};

/// `advertised` uses the metrics in the LSAs, which is how routers forward now. `enforced` is how they will forward
/// once both ends of each link in graceful shutdown (RFC 8379) have raised their metrics.
enum class Metrics : std::uint8_t { advertised, enforced };

/// Names one routing table: the ID of the router whose routes it holds, the domain, and the view of the metrics.
struct Root {
  std::string router;
  Domain domain{};
  Metrics metrics = Metrics::enforced;
};

struct Route {
  std::string prefix;
  /// The path type: `intra`, `inter`, `ext1` or `ext2`.
  std::string type;
  std::uint64_t cost = 0;
  /// The external metric of an `ext2` route. It is zero for the other types.
  std::uint64_t type2_cost = 0;
  /// The equal-cost next hops. The list is empty for a directly attached network.
  std::vector<std::string> next_hops;
};

/// A new route has no `before`, and a lost route has no `after`. At least one of the two is set.
struct RouteChange {
  Root root;
  std::optional<Route> before;
  std::optional<Route> after;
};

/// A link in graceful shutdown (RFC 8379), and whether it is safe to pull.
struct Drain {
  std::string area;
  std::string router;
  std::string neighbor;
  /// The router's address or interface ID on the link, which tells parallel links apart.
  std::string local;
  /// `drained` if the link is safe to pull, `in-use` if it would be safe once both ends were at the maximum metric, and
  /// `last-resort` if it would not be safe even then or weir cannot tell. A state judges one link alone and ignores
  /// gaps in the database, so pull a link only after `weir check`.
  std::string state;
  std::string reason;
};

struct Options {
  /// The number of DPDK poll-mode workers that parse packets.
  unsigned workers = 1;
  /// The number of threads for SPF. Zero means one for each core.
  unsigned threads = 0;
  /// Rules that map VLANs or ports to instances, in the syntax of `weir --instance`, such as `vlan:100=5`.
  std::vector<std::string> instance_rules{};
};

/// A link-state database and the routes that follow from it. One thread at a time may call feed(), sync() and
/// read_captures(). Any thread may call the other methods.
class Database {
 public:
  /// The first Database in a process starts DPDK's EAL, with no hugepages and no devices.
  explicit Database(const Options& options = {});
  ~Database();

  /// Queues an Ethernet frame with its time of arrival. Blocks while the queue is full.
  void feed(std::span<const std::uint8_t> frame, std::chrono::nanoseconds time);
  /// Returns when every frame that was fed shows in the answers to queries.
  void sync();
  /// Feeds the frames of pcap or pcapng files, merged in order of time, and then calls sync().
  void read_captures(const std::vector<std::string>& paths);

  /// Keeps the root's routes current from now on. A root that is not watched costs a full SPF run for each query.
  void watch(const Root& root);
  void unwatch(const Root& root);
  /// Calls `subscriber` for each route that changes at a watched root. The calls come one at a time, on any thread, and
  /// may use only the const methods.
  void subscribe(std::function<void(const RouteChange&)> subscriber);

  std::vector<Domain> domains() const;
  std::vector<std::string> routers(const Domain& domain = {}) const;
  /// Returns the root's routes in order of prefix, or none if the router is not known.
  std::vector<Route> routes(const Root& root) const;
  std::optional<Route> longest_match(const Root& root, const std::string& address) const;
  std::vector<Drain> drains(const Domain& domain = {}) const;
  /// Returns a sentence for each kind of input that was dropped or is missing. If there are any, answers may be
  /// incomplete.
  std::vector<std::string> warnings() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weir::api
