#include "testbed/emulation/live_port.hpp"

namespace weir::testbed {
namespace {

dataplane::IngestOptions for_emulator(dataplane::IngestOptions options) {
  options.speaker_waits = true;
  options.speaker->originates_router_lsa = false;
  return options;
}

}  // namespace

LivePort::LivePort(dataplane::IngestOptions options)
    : interface_(options.speaker.value().interfaces.at(0)), ingest_(store_, for_emulator(std::move(options))) {}

void LivePort::send(Bytes lsa) {
  // The queue is kept small, so that handing it over never locks the speaker for long.
  constexpr std::size_t kMostHeld = 32 * 1024;
  append(held_, lsa);
  if (held_.size() > kMostHeld) flush();
}

void LivePort::flush() {
  if (held_.empty()) return;
  speaker().use([&](speaker::Speaker& port_speaker, Timestamp now) {
    for (const tlv::Lsa lsa : Sequence<tlv::Lsa>(held_))
      port_speaker.inject(interface_.domain, interface_.area, lsa.bytes, now);
  });
  held_.clear();
}

void LivePort::start() {
  flush();
  speaker().start();
}

void LivePort::take_changes(const std::function<void(const lsdb::Key&, tlv::Lsa)>& visit) {
  for (const lsdb::Change& change : feed_.take(ingest_.clock())) {
    const lsdb::Key key = change.record().key();
    if (change.after != nullptr) {
      visit(key, change.after->lsa());
      continue;
    }
    // The stored flush is preferred, because its sequence number may be higher than the last live instance's.
    Buffer flush;
    {
      const lsdb::Access access(session_);
      const lsdb::Record* stored = access.find(key);
      flush = tlv::flush_of((stored != nullptr && stored->lsa().flushed() ? stored : change.before)->lsa().bytes);
    }
    visit(key, {flush});
  }
}

LivePort::Status LivePort::status() {
  ingest_.rethrow_failure();
  Status status;
  speaker().use([&](const speaker::Speaker& port_speaker, Timestamp now) {
    status = {now, port_speaker.neighbors(), port_speaker.has_left()};
  });
  if (status.now >= next_link_check_) {
    next_link_check_ = status.now + std::chrono::seconds(1);
    ingest_.check_link(interface_.segment.port);
  }
  return status;
}

}  // namespace weir::testbed
