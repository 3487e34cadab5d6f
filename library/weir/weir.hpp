// weir as a library: OSPF packets in, routes and drain states out. Later releases keep all that is declared here
// working.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

/// IDs, addresses and prefixes are text, in the forms that the `weir` command prints. Every call may throw a
/// std::exception that names the cause.
namespace weir::api {

/// One instance and one protocol.
struct Domain {
  std::uint32_t instance = 0;
  /// Or `ospfv3`, or an address family such as `ospfv3-ipv4`.
  std::string protocol = "ospfv2";
};

/// `advertised` is how routers forward now. `enforced` is how they will once both ends of each shut link have acted.
enum class Metrics : std::uint8_t { advertised, enforced };

/// Whose routes.
struct Root {
  std::string router;
  Domain domain{};
  Metrics metrics = Metrics::enforced;
};

struct Route {
  std::string prefix;
  /// `intra`, `inter`, `ext1` or `ext2`.
  std::string type;
  std::uint64_t cost = 0;
  /// Zero unless the type is `ext2`.
  std::uint64_t type2_cost = 0;
  /// Empty for an attached network.
  std::vector<std::string> next_hops;
};

/// At least one side is there.
struct RouteChange {
  Root root;
  std::optional<Route> before;
  std::optional<Route> after;
};

/// A link in graceful shutdown (RFC 8379).
struct Drain {
  std::string area;
  std::string router;
  std::string neighbor;
  std::string local;
  /// `drained`, `in-use` or `last-resort`.
  std::string state;
  std::string reason;
};

struct Options {
  /// DPDK poll-mode workers.
  unsigned workers = 1;
  /// For SPF. Zero means one for each core.
  unsigned threads = 0;
  /// As `--instance` takes them.
  std::vector<std::string> instance_rules{};
};

/// One thread at a time may call feed(), sync() and read_captures(), and any thread the rest.
class Database {
 public:
  /// The first starts DPDK's EAL, with no hugepages and no devices.
  explicit Database(const Options& options = {});
  ~Database();

  /// Takes an Ethernet frame, and the time at which it arrived. It blocks while the queue is full.
  void feed(std::span<const std::uint8_t> frame, std::chrono::nanoseconds time);
  /// Returns when all that was fed shows in queries.
  void sync();
  /// Feeds pcap or pcapng files, merged by time, and syncs.
  void read_captures(const std::vector<std::string>& paths);

  /// Keeps its routes current. Any other root costs a full SPF for each query.
  void watch(const Root& root);
  void unwatch(const Root& root);
  /// For the watched roots. Calls come one at a time, from any thread, and may use only the const methods.
  void subscribe(std::function<void(const RouteChange&)> subscriber);

  std::vector<Domain> domains() const;
  std::vector<std::string> routers(const Domain& domain = {}) const;
  /// In order of prefix. None if the router is not known.
  std::vector<Route> routes(const Root& root) const;
  std::optional<Route> longest_match(const Root& root, const std::string& address) const;
  std::vector<Drain> drains(const Domain& domain = {}) const;
  /// What was dropped or is missing. With any, answers may be incomplete.
  std::vector<std::string> warnings() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weir::api
