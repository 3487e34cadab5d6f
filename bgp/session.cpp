#include "bgp/session.hpp"

#include <fmt/core.h>

#include "bgp/link_state_reader.hpp"

namespace weir::bgp {

using std::chrono::seconds;

Session::Session(const Config& config, const PeerConfig& peer, const Address& local_address, Timestamp now)
    : router_(config.router),
      role_(peer.role),
      peer_as_(peer.as),
      path_{.as = config.as, .internal = config.as == peer.as, .next_hop = local_address},
      hold_time_(peer.hold_time),
      last_heard_(now),
      last_send_progress_(now) {
  append_open(output_, {config.as, static_cast<std::uint16_t>(hold_time_.count()), router_}, role_);
}

void Session::receive(Bytes bytes, Timestamp now) {
  if (state_ == State::idle) return;
  append(input_, bytes);
  Bytes rest = input_;
  while (state_ != State::idle && rest.size() >= kHeaderSize) {
    if (const auto fault = check_header(rest)) return fail(*fault);
    const std::size_t length = read16(rest, kHeaderSize - 3);
    if (length > rest.size()) break;
    last_heard_ = now;
    handle(Type{rest[kHeaderSize - 1]}, rest.first(length).subspan(kHeaderSize), now);
    rest = rest.subspan(length);
  }
  input_.erase(input_.begin(), input_.end() - std::ssize(rest));
}

void Session::handle(Type type, Bytes body, Timestamp now) {
  if (type == Type::notification) {
    state_ = State::idle;
    cause_ = "the peer sent NOTIFICATION " + to_string(Error{read16(body, 0)});
    output_.clear();
    written_ = 0;
  } else if (type == Type::open && state_ == State::open_sent) {
    handle_open(body, now);
  } else if (type == Type::keepalive && state_ != State::open_sent) {
    state_ = State::established;
  } else if (type == Type::update && state_ == State::established) {
    handle_update(body);
  } else {
    fail({Error::unexpected_message,
          fmt::format("a message of type {} came in state {}", raw(type), to_string(state_))});
  }
}

void Session::handle_open(Bytes body, Timestamp now) {
  const auto read = read_open(body);
  if (const auto* fault = std::get_if<Fault>(&read)) return fail(*fault);
  const auto& open = std::get<Open>(read);
  if (const auto fault = check_offers(open, role_)) return fail(*fault);
  if (open.as != peer_as_) {
    return fail({Error::bad_peer_as, fmt::format("the peer is in AS {}, but is configured as {}", open.as, peer_as_)});
  }
  if (path_.internal && open.router == router_) {
    return fail({Error::bad_identifier, "the peer has weir's own BGP identifier, " + to_string(router_)});
  }
  if (role_ == Role::feed && open.hold_time == 0 && hold_time_ != seconds::zero()) {
    return fail({Error::unacceptable_hold_time,
                 "the peer asks for no keepalives, without which weir would take a dead feed as current"});
  }
  hold_time_ = std::min(hold_time_, seconds(open.hold_time));
  peer_open_ = open;
  path_.four_octet_as = open.four_octet_as;
  state_ = State::open_confirm;
  append_keepalive(queue(now));
}

/// Only a feed's routes are used.
void Session::handle_update(Bytes body) {
  if (const auto fault = check_update(body)) return fail(*fault);
  if (role_ != Role::feed) return;
  const auto read = read_link_state_update(body);
  if (const auto* fault = std::get_if<Fault>(&read)) return fail(*fault);
  if (!std::get<LinkStateUpdate>(read).empty()) updates_.emplace_back(body.begin(), body.end());
}

Timestamp Session::hold_deadline() const {
  if (state_ == State::open_sent) return last_heard_ + kOpenWait;
  return hold_time_ != seconds::zero() ? last_heard_ + hold_time_ : Timestamp::max();
}

/// No keepalive is due while output waits. It could not overtake that output, and an UPDATE restarts the peer's hold
/// timer just as well (RFC 4271 §4.2).
Timestamp Session::send_deadline() const {
  if (!output().empty()) return last_send_progress_ + kSendHoldTime;
  const bool keepalives = state_ != State::open_sent && hold_time_ != seconds::zero();
  return keepalives ? last_send_progress_ + Timestamp(hold_time_) / 3 : Timestamp::max();
}

Timestamp Session::deadline() const {
  return state_ != State::idle ? std::min(hold_deadline(), send_deadline()) : Timestamp::max();
}

void Session::advance(Timestamp now) {
  if (now < deadline()) return;
  if (now >= hold_deadline()) {
    const auto silence = std::chrono::duration_cast<seconds>(hold_deadline() - last_heard_);
    fail({Error::hold_timer_expired, fmt::format("nothing came from the peer for {} s", silence.count())});
  } else if (!output().empty()) {
    fail({Error::out_of_resources, fmt::format("the peer has read nothing for {} minutes", kSendHoldTime.count())});
  } else {
    append_keepalive(queue(now));
  }
}

void Session::send(Changes changes, Timestamp now) {
  if (state_ != State::established || (changes.announced.empty() && changes.withdrawn.empty())) return;
  if (role_ != Role::reflector) {
    updates_sent_ += append_updates(queue(now), path_, std::move(changes));
    return;
  }
  for (const Family family : {Family::ipv4, Family::ipv6}) {
    if (peer_open_.takes_costs(family)) updates_sent_ += append_cost_updates(queue(now), path_, family, changes);
  }
}

void Session::send_end_of_rib(Timestamp now) {
  if (state_ != State::established) return;
  for (const Family family : {Family::none, Family::ipv4, Family::ipv6}) {
    if (role_ == Role::reflector ? family == Family::none || !peer_open_.takes_costs(family) : family != Family::none)
      continue;
    append_end_of_rib(queue(now), family);
    ++updates_sent_;
  }
}

void Session::shut_down() {
  if (state_ != State::idle) fail({Error::shutdown, "weir is stopping"});
}

void Session::lose_collision() {
  if (state_ != State::idle) fail({Error::collision, "another connection to the peer stays"});
}

void Session::wrote(std::size_t count, Timestamp now) {
  written_ += count;
  if (count != 0) last_send_progress_ = now;
}

Buffer& Session::queue(Timestamp now) {
  output_.erase(output_.begin(), output_.end() - std::ssize(output()));
  written_ = 0;
  if (output_.empty()) last_send_progress_ = now;
  return output_;
}

void Session::fail(const Fault& fault) {
  append_notification(output_, fault);
  state_ = State::idle;
  cause_ = fmt::format("{}; sent NOTIFICATION {}", fault.cause, to_string(fault.error));
}

std::string_view to_string(Session::State state) {
  constexpr std::array kNames{"idle", "opensent", "openconfirm", "established"};
  return kNames.at(raw(state));
}

}  // namespace weir::bgp
