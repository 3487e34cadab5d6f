// A machine in the lab. Its number and its networks' numbers give all its addresses.
#pragma once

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
struct Terms {
  NetworkType type = NetworkType::point_to_point;
  unsigned area = 0;
  unsigned cost = 10;
  /// Zero for fast Hellos.
  unsigned hello = 1;
  /// Long, so that a busy machine loses no adjacency.
  unsigned dead = 40;
  /// For weir alone. Zero is the interface's.
  unsigned mtu = 0;
  std::uint16_t vlan = 0;
  std::optional<Version> only;
  /// A router sends with the first.
  std::vector<speaker::Key> keys;

  bool has(Version version) const { return only.value_or(version) == version; }
};

struct Port {
  unsigned node = 0;
  unsigned network = 0;
  Terms terms;
  /// The other nodes on its network.
  std::vector<unsigned> others;

  std::string name() const { return "e" + std::to_string(network); }
  /// Both daemons use it as OSPFv3's interface ID.
  unsigned index() const { return 100 * network + node; }
  speaker::MacAddress mac() const;
  /// In a /24 for OSPFv2, and link-local for OSPFv3.
  std::string address(Version version) const;
  /// The same with the length of its prefix.
  std::string cidr(Version version) const;
  /// For a speaker in the test's own process.
  speaker::InterfaceConfig interface(Version version) const;
  std::string area() const { return dotted_quad(terms.area); }
};

/// Facts in a form that all the programs' answers are put in, so that they can be compared.
using Lines = std::set<std::string>;

/// `area` is `-` for AS scope. Nothing for link scope, since no two routers need hold the same.
std::optional<std::string> lsa_line(Version version, const std::string& area, unsigned type, const std::string& id,
                                    const std::string& router, const std::string& sequence,
                                    const std::string& checksum);

struct RouteFacts {
  std::string prefix;
  /// As weir names them.
  std::string type;
  std::string cost;
  std::string type2_cost = "-";
  /// Addresses, or `direct`.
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
  /// What a router advertises as its own.
  std::string loopback(Version version) const;
  const testbed::NetworkNamespace& space() const { return space_; }
  std::string file(const std::string& name) const { return directory_ + '/' + name; }
  std::string log() const { return testbed::contents_of(file("log")); }
  Port& port(unsigned network);

  /// The port's interface exists, and is down.
  virtual void bring_up(const Port& port);
  /// With no warning to its neighbours.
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

/// What stands in the way, or nothing once a condition holds.
using Obstacle = std::string;

/// Polls, and throws with the last obstacle if it does not go within a generous time.
void eventually(const std::string& what, const std::function<Obstacle()>& check);
inline Obstacle unless(bool holds, const std::string& seen = "") { return holds ? "" : "it does not. " + seen; }
/// The lines that only one side has.
Obstacle differences(const std::string& one_name, const Lines& one, const std::string& other_name, const Lines& other);

inline bool contains(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }
/// Each line that is not blank, split at spaces and commas.
std::vector<std::vector<std::string>> words_by_line(const std::string& text);

}  // namespace weir::test
