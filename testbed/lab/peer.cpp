#include "testbed/lab/peer.hpp"

#include <poll.h>

#include "tlv/validate.hpp"

namespace weir::testbed {
namespace {

using namespace std::chrono_literals;
using dataplane::Payload;

/// The most frames received, or LSAs injected, between two runs of the timers. The limit keeps Hellos on time.
constexpr int kBatchSize = 256;
/// This bounds how late the thread notices injected LSAs or a request to stop.
constexpr std::chrono::milliseconds kLongestSleep = 10ms;

Timestamp current_time() {
  static const auto epoch =
      std::chrono::system_clock::now().time_since_epoch() - std::chrono::steady_clock::now().time_since_epoch();
  return epoch + std::chrono::steady_clock::now().time_since_epoch();
}

}  // namespace

Peer::Peer(const NetworkNamespace& space, const std::vector<std::string>& devices, RouterId router,
           std::vector<speaker::InterfaceConfig> interfaces)
    : speaker_({.router = router, .interfaces = std::move(interfaces), .originates_router_lsa = false}, store_,
               current_time()) {
  for (const std::string& device : devices) sockets_.emplace_back(space, device);
}

void Peer::start() {
  const std::lock_guard lock(mutex_);
  thread_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
}

void Peer::inject(Protocol protocol, Bytes lsas) {
  // A mutex is not fair, so a long injection could starve the peer's thread. This loop does that thread's work
  // meanwhile.
  const std::lock_guard lock(mutex_);
  Timestamp now = current_time();
  int count = 0;
  for (const tlv::Lsa lsa : Sequence<tlv::Lsa>(lsas)) {
    speaker_.inject({.protocol = protocol}, AreaId::backbone, lsa.bytes, now);
    if (++count % kBatchSize != 0 || !thread_.joinable()) continue;
    run_once();
    now = current_time();
  }
  feed_.take(now);
  if (thread_.joinable()) run_once();
}

std::vector<speaker::NeighborStatus> Peer::neighbors() {
  const std::lock_guard lock(mutex_);
  return speaker_.neighbors();
}

speaker::Counters Peer::counters() {
  const std::lock_guard lock(mutex_);
  return speaker_.counters();
}

void Peer::for_each_lsa(const std::function<void(const lsdb::Record&)>& visit) {
  lsdb::Session session(store_);
  const Timestamp now = current_time();
  lsdb::Access(session).for_each([&](const lsdb::Record& record) {
    if (record.age(now) < tlv::kMaxAge) visit(record);
  });
}

void Peer::serve(const std::stop_token& stop) {
  std::vector<pollfd> waits;
  for (const PacketSocket& socket : sockets_) waits.push_back({.fd = socket.descriptor(), .events = POLLIN});
  while (!stop.stop_requested()) {
    std::unique_lock lock(mutex_);
    const Timestamp due = run_once();
    lock.unlock();
    const Timestamp now = current_time();
    const auto sleep = std::chrono::ceil<std::chrono::milliseconds>(std::clamp(due, now, now + kLongestSleep) - now);
    poll(waits.data(), waits.size(), static_cast<int>(sleep.count()));
  }
}

Timestamp Peer::run_once() {
  const Timestamp now = current_time();
  for (std::uint32_t port = 0; port < sockets_.size(); ++port) {
    for (int count = 0; count < kBatchSize; ++count) {
      const auto frame = sockets_[port].receive();
      if (!frame) break;
      receive(port, frame->bytes, now);
    }
  }
  speaker_.advance(now);
  const speaker::Output output = speaker_.take_output();
  for (const speaker::Output::Frame& frame : output.frames) sockets_[frame.port].send(frame.bytes);
  for (const speaker::NeighborEvent& event : output.events) {
    if (event.before == speaker::NeighborState::full) ++adjacencies_lost_;
  }
  // Nothing reads the changes, but the feed ages the store and frees what was replaced.
  feed_.take(now);
  return speaker_.next_deadline();
}

void Peer::receive(std::uint32_t port, Bytes frame, Timestamp now) {
  Payload payload = dataplane::Unwrapper::unwrap_frame(frame, dataplane::LinkLayer::ethernet, port, false);
  if (payload.kind == Payload::Kind::fragment) payload = reassembler_.add(payload, {}, {++frames_, now}, datagram_);
  if (payload.kind != Payload::Kind::ospf) return speaker_.receive_other({.port = port}, frame, now);
  speaker::Received packet{.segment = {.port = port}, .ends = payload.ends, .bytes = payload.bytes};
  std::ranges::copy(slice(frame, packet.source_mac.size(), packet.source_mac.size()), packet.source_mac.begin());
  if (const auto admission = speaker_.receive(packet, now)) install(*admission, {payload.bytes}, now);
}

void Peer::install(const speaker::Admission& admission, tlv::Packet update, Timestamp now) {
  std::vector<speaker::Installed> installed;
  for (const tlv::Lsa lsa : update.lsas()) {
    if (tlv::validate(admission.arrival.domain.protocol, lsa) != tlv::LsaFault::none || !admission.accepts(lsa)) {
      continue;
    }
    installed.push_back({.key = lsdb::Key::of(admission.arrival, lsa),
                         .outcome = lsdb::Access(session_).install(admission.arrival, lsa)});
    std::ranges::copy(lsa.bytes.first(tlv::Lsa::kHeaderSize), installed.back().header.begin());
  }
  speaker_.installed(admission, installed, now);
}

}  // namespace weir::testbed
