#include "service/bgp/shared_rib.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/log.hpp"

namespace weir::service {

bool SharedRib::has_waiting_peers() {
  const std::lock_guard lock(mutex_);
  return std::ranges::count(stages_, Stage::waiting) != 0;
}

void SharedRib::admit_waiting_peers() {
  const std::lock_guard lock(mutex_);
  for (std::size_t peer = 0; peer < stages_.size(); ++peer) {
    if (stages_[peer] != Stage::waiting) continue;
    rib_.attach(peer, config_.peers[peer].default_routes);
    stages_[peer] = Stage::initial_export;
  }
}

void SharedRib::offer(bool is_whole) {
  if (is_whole) {
    const std::lock_guard lock(mutex_);
    std::ranges::replace(stages_, Stage::initial_export, Stage::end_of_rib_due);
  }
  peers_wakeup_.set();
}

void SharedRib::wait(std::chrono::milliseconds timeout) {
  std::unique_lock lock(wakeup_mutex_);
  woken_.wait_for(lock, timeout, [&] { return is_woken_; });
  is_woken_ = false;
}

void SharedRib::wake_writer() {
  const std::lock_guard lock(wakeup_mutex_);
  is_woken_ = true;
  woken_.notify_one();
}

SharedRib::Sent SharedRib::send_to(std::size_t peer, BgpConnection& connection, Timestamp now) {
  // A peer is given up to this many routes each time its socket has accepted the previous ones. There is no other
  // pacing: a slow peer's changes wait in the RIB, where repeated changes to a route merge.
  constexpr std::size_t kRoutesPerSend = 512;
  bgp::Session* session = connection.established();
  const bool has_room = session != nullptr && session->output().empty();
  std::unique_lock lock(mutex_);
  Stage& stage = stages_[peer];
  if ((session == nullptr) != (stage == Stage::down)) {
    rib_.detach(peer);
    stage = session != nullptr ? Stage::waiting : Stage::down;
    wake_writer();
  }
  bgp::Changes changes = rib_.take(peer, has_room ? kRoutesPerSend : 0);
  const bool more = rib_.has_work(peer);
  const bool at_end = stage == Stage::end_of_rib_due && !more;
  if (at_end) stage = Stage::incremental;
  const std::size_t held = rib_.held_by(peer);
  lock.unlock();

  if (session != nullptr) session->send(std::move(changes), now);
  if (session != nullptr && at_end) {
    session->send_end_of_rib(now);
    log_info(fmt::format("{}: sent {}, {} NLRI", connection.name(), contents_, held));
  }
  return {held, has_room && more};
}

}  // namespace weir::service
