// The emulator's end of a real adjacency: a DPDK port, a speaker, and the database that it floods from.
#pragma once

#include "dataplane/ingest/ingest.hpp"
#include "dataplane/ingest/live_speaker.hpp"
#include "lsdb/feed.hpp"
#include "testbed/emulation/emulator.hpp"

namespace weir::testbed {

/// The speaker paces its floods, retransmits and sends Hellos on its own threads. Only one thread may call this class.
class LivePort {
 public:
  /// The options must give the speaker exactly one interface. Nothing is sent until start().
  explicit LivePort(dataplane::IngestOptions options);

  const speaker::InterfaceConfig& interface() const { return interface_; }
  dataplane::LiveSpeaker& speaker() const { return *ingest_.speaker(); }

  /// Queues an LSA. The queue goes to the speaker when it is full, or at flush().
  void send(Bytes lsa);
  void flush();
  void start();

  /// Visits each LSA that has changed in the database, including the emulated ones. An LSA that was removed is visited
  /// as a flush.
  void take_changes(const std::function<void(const lsdb::Key&, tlv::Lsa)>& visit);

  struct Status {
    Timestamp now{};
    std::vector<speaker::NeighborStatus> neighbors;
    bool has_left = false;
  };
  /// Rethrows any exception that a worker has thrown.
  Status status();

 private:
  speaker::InterfaceConfig interface_;
  lsdb::Store store_;
  lsdb::Feed feed_{store_};
  lsdb::Session session_{store_};
  dataplane::Ingest ingest_;
  Buffer held_;
  Timestamp next_link_check_{};
};

}  // namespace weir::testbed
