// Reads the BGP-LS sessions in a capture, and turns them into LSAs as a service would (bgp/feed_originator.hpp).
//
// Each direction of a TCP connection that carries BGP-LS is a feed. BGP is known by its marker, on any port. Where a
// capture has OSPF's own LS Updates too, those give the database, and BGP-LS is left out.
#pragma once

#include <memory>

#include "dataplane/packet/framer.hpp"
#include "import/limits.hpp"

namespace weir::import {

/// One thread at a time may use it.
class LinkStateCapture {
 public:
  /// With `as_it_goes`, `sink` gets the LSAs as the capture's clock passes them, and otherwise only from finish().
  LinkStateCapture(const Limits& limits, bool as_it_goes, dataplane::DomainFramer::Sink sink);
  ~LinkStateCapture();

  /// Call this with every frame of the capture, before the engine gets it.
  void read(const dataplane::Frame& frame) {
    if (!has_ospf_) look_at(frame);
  }
  /// Says that the input has OSPF from elsewhere.
  void give_way_to_ospf();
  /// With `as_it_goes`, sends the LSAs of all that has been read.
  void catch_up();
  void finish();

  // These are valid after finish().
  /// True if the database comes from BGP-LS, or would if the sessions held anything of OSPF's.
  bool is_source() const;
  const std::vector<std::string>& notes() const { return notes_; }
  /// Each of these leaves the database incomplete.
  const std::vector<std::string>& faults() const { return faults_; }
  /// The capture does not show that these sessions sent their whole table.
  const std::vector<std::string>& doubts() const { return doubts_; }

 private:
  class Sessions;
  void look_at(const dataplane::Frame& frame);
  void send_lsas();

  Limits limits_;
  bool as_it_goes_;
  dataplane::DomainFramer::Sink sink_;
  bool has_ospf_ = false;
  /// Null until the first TCP segment.
  std::unique_ptr<Sessions> sessions_;
  /// The time of the first TCP segment since LSAs were last sent.
  std::optional<Timestamp> unsent_since_;
  /// The capture's clock.
  Timestamp last_time_{};
  std::vector<std::string> notes_;
  std::vector<std::string> faults_;
  std::vector<std::string> doubts_;
};

}  // namespace weir::import
