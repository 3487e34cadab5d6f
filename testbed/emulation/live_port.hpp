// The emulator's end of a real adjacency: a DPDK port, a speaker, and the database that it floods from.
#pragma once

#include "dataplane/ingest/ingest.hpp"
#include "dataplane/ingest/live_speaker.hpp"
#include "lsdb/feed.hpp"
#include "testbed/emulation/emulator.hpp"

namespace weir::testbed {

/// The speaker paces, retransmits and keeps its Hellos on time by itself. One thread may call this.
class LivePort {
 public:
  /// The speaker must have one interface. It is silent until start().
  explicit LivePort(dataplane::IngestOptions options);

  const speaker::InterfaceConfig& interface() const { return interface_; }
  dataplane::LiveSpeaker& speaker() const { return *ingest_.speaker(); }

  /// It reaches the speaker with others, or at flush().
  void send(Bytes lsa);
  void flush();
  void start();

  /// Visits each LSA that has changed in the database, ours too. One that has gone comes as a flush.
  void take_changes(const std::function<void(const lsdb::Key&, tlv::Lsa)>& visit);

  struct Standing {
    Timestamp now{};
    std::vector<speaker::NeighborStatus> neighbors;
    bool has_left = false;
  };
  /// Throws what a worker has thrown.
  Standing standing();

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
