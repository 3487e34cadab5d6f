// A BGP-LS consumer on a loopback port, with a decoder that shares no code with the exporter.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "base/bytes.hpp"

namespace weir::test {

/// One decoded BGP-LS route. IDs and addresses are text, which is empty if the NLRI does not have them.
struct LsRoute {
  /// The Protocol-IDs of RFC 9552 §5.2.
  static constexpr unsigned kOspfv2 = 3, kOspfv3 = 6;
  enum class Kind : std::uint8_t { node = 1, link, ipv4_prefix, ipv6_prefix };
  Kind kind{};
  unsigned protocol = 0;
  std::uint64_t identifier = 0;
  std::string area;
  /// Each node is a router ID, or `DR:ADDRESS` for a pseudonode. In OSPFv3, ADDRESS is the interface ID as a dotted
  /// quad.
  std::string local;
  std::string remote;
  /// Each interface is an address, or an interface ID in decimal.
  std::string local_interface;
  std::string remote_interface;
  unsigned topology = 0;
  unsigned route_type = 0;
  std::string prefix;
  /// The values in the BGP-LS Attribute, by type.
  std::map<unsigned, Buffer> attributes;

  bool shut_down() const { return attributes.contains(1121); }
  /// Returns the IGP metric of a link, or the metric of a prefix.
  std::uint32_t metric() const;
  bool operator==(const LsRoute&) const = default;
};

std::ostream& operator<<(std::ostream& out, const LsRoute& route);

/// Routes, keyed by the bytes of their NLRI.
using LsTable = std::map<Buffer, LsRoute>;

/// A mock peer that serves one session at a time on a background thread. Any thread may call any method.
class BgpPeer {
 public:
  struct Counts {
    unsigned sessions = 0;
    // The counts from here to `notification` cover only the latest session.
    bool end_of_rib = false;
    std::size_t keepalives = 0;
    std::size_t updates = 0;
    std::size_t announced = 0;
    std::size_t withdrawn = 0;
    std::size_t held = 0;
    /// The code and subcode of the NOTIFICATION that ended the session.
    std::uint16_t notification = 0;
    /// The first breach of the RFCs in any session. An announcement that changes nothing counts as one.
    std::string error;
  };

  /// Listens on 127.0.0.1, or on ::1, at a port that the kernel chooses.
  explicit BgpPeer(std::uint32_t as, std::uint16_t hold_time = 90, bool ipv6 = false);
  ~BgpPeer();

  std::uint16_t port() const { return port_; }
  /// Returns the routes that the peer holds from the latest session.
  LsTable table() const;
  Counts counts() const;
  /// A stalled peer stops reading once the session is up, but still sends keepalives.
  void stall(bool stalled) { stalled_ = stalled; }
  /// Closes the connection without a NOTIFICATION, and waits for the next connection.
  void drop() { dropping_ = true; }

 private:
  void serve(int connection);
  void handle(unsigned type, Bytes body);
  void handle_update(Bytes body);

  std::uint32_t as_;
  std::uint16_t hold_time_;
  int listener_ = -1;
  std::uint16_t port_ = 0;
  mutable std::mutex mutex_;
  LsTable table_;
  Counts counts_;
  std::atomic<bool> stalled_ = false;
  std::atomic<bool> dropping_ = false;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace weir::test
