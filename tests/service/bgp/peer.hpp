// A BGP-LS consumer on a loopback port, with a decoder that shares no code with the exporter.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "base/bytes.hpp"

namespace weir::test {

/// IDs and addresses are text, and empty where the NLRI has none.
struct LsRoute {
  /// Protocol-IDs.
  static constexpr unsigned kOspfv2 = 3, kOspfv3 = 6;
  enum class Kind : std::uint8_t { node = 1, link, ipv4_prefix, ipv6_prefix };
  Kind kind{};
  unsigned protocol = 0;
  std::uint64_t identifier = 0;
  std::string area;
  /// A router's ID. A pseudonode is `DR:ADDRESS`, where OSPFv3's interface ID is a dotted quad too.
  std::string local;
  std::string remote;
  /// An address, or a decimal interface ID.
  std::string local_interface;
  std::string remote_interface;
  unsigned topology = 0;
  unsigned route_type = 0;
  std::string prefix;
  /// The values in the BGP-LS Attribute, by type.
  std::map<unsigned, Buffer> attributes;

  bool shut_down() const { return attributes.contains(1121); }
  /// A link's IGP metric, or a prefix's.
  std::uint32_t metric() const;
  bool operator==(const LsRoute&) const = default;
};

std::ostream& operator<<(std::ostream& out, const LsRoute& route);

/// By NLRI.
using LsTable = std::map<Buffer, LsRoute>;

/// It takes one session at a time, on a thread of its own. Any thread may call it.
class BgpPeer {
 public:
  struct Counts {
    unsigned sessions = 0;
    // Of the latest session.
    bool end_of_rib = false;
    std::size_t keepalives = 0;
    std::size_t updates = 0;
    std::size_t announced = 0;
    std::size_t withdrawn = 0;
    std::size_t held = 0;
    /// The code and subcode of the NOTIFICATION that ended it.
    std::uint16_t notification = 0;
    /// Any session's first breach of the RFCs, or NLRI that changed nothing.
    std::string error;
  };

  /// Listens on 127.0.0.1, or on ::1, at a port that the kernel chooses.
  explicit BgpPeer(std::uint32_t as, std::uint16_t hold_time = 90, bool ipv6 = false);
  ~BgpPeer();

  std::uint16_t port() const { return port_; }
  /// What the latest session has left it with.
  LsTable table() const;
  Counts counts() const;
  /// While stalled it reads nothing after the session is up, but still sends keepalives.
  void stall(bool stalled) { stalled_ = stalled; }
  /// Closes the connection without a word, and waits for the next.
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
