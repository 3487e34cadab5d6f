// A machine in the lab. Its number and its networks' numbers give all its addresses.
#pragma once

#include <fmt/format.h>

#include <deque>
#include <memory>
#include <set>

#include "speaker/config.hpp"
#include "testbed/lab/network_namespace.hpp"

namespace weir::test {

using speaker::Algorithm;
using speaker::KeyVariant;
using speaker::NetworkType;

inline constexpr std::array kVersions{Version::v2, Version::v3};
/// All other areas are normal.
constexpr unsigned kStubArea = 1;
constexpr unsigned kNssa = 2;

/// How a port is configured. Automatic leaves the type to each program's default.
struct PortSettings {
  NetworkType type = NetworkType::point_to_point;
  unsigned area = 0;
  unsigned cost = 10;
  /// Zero selects fast Hellos.
  unsigned hello = 1;
  /// The dead interval is long, so that a busy machine loses no adjacency.
  unsigned dead = 40;
  /// Only weir uses this setting. Zero stands for the interface's MTU.
  unsigned mtu = 0;
  std::uint16_t vlan = 0;
  std::optional<Version> only;
  /// A router signs with the first key.
  std::vector<speaker::Key> keys;

  bool has(Version version) const { return only.value_or(version) == version; }
};

struct Port {
  unsigned node = 0;
  unsigned network = 0;
  PortSettings settings;
  /// The other nodes on its network.
  std::vector<unsigned> others;

  std::string name() const { return fmt::format("e{}", network); }
  /// The kernel's interface index, which both daemons use as OSPFv3's Interface ID.
  unsigned index() const { return 100 * network + node; }
  speaker::MacAddress mac() const;
  /// The address is in a /24 for OSPFv2, and link-local for OSPFv3.
  std::string address(Version version) const;
  /// The address with its prefix length.
  std::string cidr(Version version) const;
  /// The port's configuration for a speaker that runs inside the test's process.
  speaker::InterfaceConfig interface(Version version) const;
  std::string area() const { return dotted_quad(settings.area); }
};

/// Every program's answers are converted to this form, so that they can be compared.
using Lines = std::set<std::string>;

/// `area` is `-` for AS scope. Returns nothing for link scope, since routers need not hold the same LSAs of that scope.
std::optional<std::string> lsa_line(Version version, const std::string& area, unsigned type, const std::string& id,
                                    const std::string& router, const std::string& sequence,
                                    const std::string& checksum);

struct RouteFacts {
  std::string prefix;
  /// The route's type, by weir's name for it.
  std::string type;
  std::string cost;
  std::string type2_cost = "-";
  /// Each next hop is an address, or `direct`.
  Lines hops;

  std::string line() const;
};

class Node {
 public:
  /// Makes its directory under `parent`.
  Node(unsigned number, const std::string& parent);
  virtual ~Node() = default;

  unsigned number() const { return number_; }
  std::string id() const { return "10.255.0." + std::to_string(number_); }
  /// The loopback address that a router on this node advertises.
  std::string loopback(Version version) const;
  const testbed::NetworkNamespace& space() const { return space_; }
  std::string file(const std::string& name) const { return directory_ + '/' + name; }
  std::string log() const { return testbed::contents_of(file("log")); }
  Port& port(unsigned network);

  /// The port's interface must exist, and be down.
  virtual void bring_up(const Port& port);
  /// Ends the node's programs with no warning to its neighbours.
  void kill() { processes_.clear(); }
  void signal_all(int number) const {
    for (const testbed::Process& process : processes_) process.signal(number);
  }
  /// Throws if a program has ended by itself.
  void require_alive() const;

  std::deque<Port> ports;

 protected:
  void write(const std::string& name, const std::string& text) const;
  void launch(const std::string& command) { processes_.emplace_back(space_, command, file("log")); }

  std::deque<testbed::Process> processes_;

 private:
  unsigned number_;
  std::string directory_;
  testbed::NetworkNamespace space_;
};

/// Says why a condition does not hold yet. It is empty once the condition holds.
using Obstacle = std::string;

/// Polls until `check` finds no obstacle. After a generous time, throws with the last obstacle.
void eventually(const std::string& what, const std::function<Obstacle()>& check);
inline Obstacle unless(bool holds, const std::string& seen = "") { return holds ? "" : "it does not. " + seen; }
/// The lines that only one side has.
Obstacle differences(const std::string& one_name, const Lines& one, const std::string& other_name, const Lines& other);

inline bool contains(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }
/// Each line that is not blank, split at spaces and commas.
std::vector<std::vector<std::string>> words_by_line(const std::string& text);

}  // namespace weir::test
