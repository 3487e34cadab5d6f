// All that `weir run` is told, from its flags and its TOML file.
#pragma once

#include "bgp/config.hpp"
#include "dataplane/packet/instance_map.hpp"
#include "engine/spf_backoff.hpp"
#include "engine/update.hpp"
#include "import/sheets.hpp"
#include "service/config/privileges.hpp"
#include "speaker/config.hpp"

namespace weir::service {

struct PortConfig {
  enum class Driver : std::uint8_t { af_packet, af_xdp, pci };
  Driver driver{};
  /// A kernel interface's name, or a PCI address.
  std::string device;
  /// Zero means one for each worker.
  unsigned queues = 0;
  /// A mirror port, on which nothing is sent.
  bool passive = false;
  /// With any, a passive port takes only the packets that they authenticate.
  std::vector<speaker::Key> keys;
  /// For a passive PCI port. Zero means jumbo frames, as far as the device takes them.
  std::uint16_t mtu = 0;
};

struct ApiConfig {
  std::string host = "127.0.0.1";
  /// Zero lets the kernel choose.
  std::uint16_t port = 8379;
  std::string token;
  /// PEM files. With them the API speaks only TLS.
  std::string certificate;
  std::string private_key;
  /// Routers' host names, for the map.
  import::Names names;
  /// Further names by which clients may reach it, in lower case.
  std::vector<std::string> hosts;
};

struct SnapshotConfig {
  /// Empty for no snapshots.
  std::string path;
  std::chrono::seconds interval{300};
};

struct Config {
  RouterId router{};
  std::vector<PortConfig> ports;
  /// A segment's port is a position in `ports`. A zero MAC address or MTU stands for the port's own.
  std::vector<speaker::InterfaceConfig> interfaces;
  /// For passive ports.
  dataplane::InstanceMap instances;

  RoutingOptions routing;
  /// Kept current.
  std::vector<Root> roots;
  SpfDelays spf_delays;

  unsigned workers = 1;
  /// The core of each worker. Empty leaves them to the kernel.
  std::vector<unsigned> worker_cores;
  /// For SPF. Zero means one for each core.
  unsigned threads = 0;
  /// Workers never sleep.
  bool poll = false;
  /// Zero and empty where they are not given.
  std::uint64_t hugepages_mb = 0;
  std::string hugepages_dir;
  /// Arguments for DPDK's EAL, which include the PCI devices and the hugepages.
  std::vector<std::string> eal;

  Limits limits;
  std::optional<User> user;
  ApiConfig api;
  SnapshotConfig snapshot;
  bgp::Config bgp;
};

/// The flags of `weir run`, as they were typed. Empty stands for absent.
struct RunFlags {
  std::string config;
  bool check_config = false;
  bool check_host = false;
  std::string interface;
  std::string driver;
  std::vector<std::string> addresses;
  std::string router_id;
  std::string area;
  std::string area_type;
  std::string network_type;
  std::string hello;
  std::string dead;
  std::string mtu;
  bool passive = false;
  bool poll = false;
  std::string listen;
  std::string names;
  std::vector<std::string> roots;
  std::string snapshot;
  std::string workers;
  std::string user;
  std::vector<std::string> limits;
  std::vector<std::string> eal;
};

/// Reads the file, if there is one, and lays the flags over it. Throws InputError with the file, line and
/// key at fault, or the flag, and never with a secret.
Config load_config(const RunFlags& flags);
/// From words of the form NAME=N. It throws likewise.
Limits limits_from(const std::vector<std::string>& words);

}  // namespace weir::service
