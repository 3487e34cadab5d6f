// A router on real interfaces that floods whatever LSAs it is given: a speaker on packet sockets, with its own store.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <thread>

#include "dataplane/packet/reassembler.hpp"
#include "lsdb/feed.hpp"
#include "speaker/speaker.hpp"
#include "testbed/lab/packet_socket.hpp"

namespace weir::testbed {

/// The peer runs on a thread of its own, and any other thread may call it.
class Peer {
 public:
  /// `devices` names the kernel's interface for each port number. Nothing is sent until start().
  Peer(const NetworkNamespace& space, const std::vector<std::string>& devices, RouterId router,
       std::vector<speaker::InterfaceConfig> interfaces);

  void start();
  /// Floods LSAs into the backbone area. `lsas` holds whole LSAs, one after another. Returns when the speaker has them
  /// all.
  void inject(Protocol protocol, Bytes lsas);

  std::vector<speaker::NeighborStatus> neighbors();
  /// How many times a neighbour has left Full.
  unsigned adjacencies_lost() const { return adjacencies_lost_; }
  speaker::Counters counters();
  /// Visits every stored LSA that is not at MaxAge.
  void for_each_lsa(const std::function<void(const lsdb::Record&)>& visit);

 private:
  void serve(const std::stop_token& stop);
  /// Receives, runs the timers and sends. Returns the time at which it should be called again.
  Timestamp run_once();
  void receive(std::uint32_t port, Bytes frame, Timestamp now);
  void install(const speaker::Admission& admission, tlv::Packet update, Timestamp now);

  lsdb::Store store_;
  std::deque<PacketSocket> sockets_;
  std::mutex mutex_;
  lsdb::Session session_{store_};
  lsdb::Feed feed_{store_};
  speaker::Speaker speaker_;
  dataplane::Reassembler reassembler_;
  Buffer datagram_;
  std::uint64_t frames_ = 0;
  std::atomic<unsigned> adjacencies_lost_{0};
  std::jthread thread_;
};

}  // namespace weir::testbed
