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
  // So little that the speaker is never held for long.
  constexpr std::size_t kMostHeld = 32 * 1024;
  append(held_, lsa);
  if (held_.size() > kMostHeld) flush();
}

void LivePort::flush() {
  if (held_.empty()) return;
  speaker().use([&](speaker::Speaker& own, Timestamp now) {
    for (const tlv::Lsa lsa : Sequence<tlv::Lsa>(held_)) own.inject(interface_.domain, interface_.area, lsa.bytes, now);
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
    // The flush may have a sequence number of its own.
    Buffer flush;
    {
      const lsdb::Access access(session_);
      const lsdb::Record* stored = access.find(key);
      flush = tlv::flush_of((stored != nullptr && stored->lsa().flushed() ? stored : change.before)->lsa().bytes);
    }
    visit(key, {flush});
  }
}

LivePort::Standing LivePort::standing() {
  ingest_.rethrow_failure();
  Standing standing;
  speaker().use([&](const speaker::Speaker& own, Timestamp now) { standing = {now, own.neighbors(), own.has_left()}; });
  if (standing.now >= next_link_check_) {
    next_link_check_ = standing.now + std::chrono::seconds(1);
    ingest_.check_link(interface_.segment.port);
  }
  return standing;
}

}  // namespace weir::testbed
