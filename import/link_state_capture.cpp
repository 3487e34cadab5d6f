#include "import/link_state_capture.hpp"

#include <fmt/format.h>

#include "bgp/feed_originator.hpp"
#include "dataplane/packet/unwrapper.hpp"
#include "import/tcp_stream.hpp"

namespace weir::import {
namespace {

constexpr std::size_t kBgpMarkerSize = 16;

/// A TCP header (RFC 9293 §3.1), with the data behind it.
struct TcpSegment {
  Bytes bytes;
  std::uint16_t source_port() const { return read16(bytes, 0); }
  std::uint16_t destination_port() const { return read16(bytes, 2); }
  std::uint32_t sequence() const { return read32(bytes, 4); }
  std::optional<std::uint32_t> acknowledgement() const {
    return (read8(bytes, 13) & 0x10) != 0 ? std::optional(read32(bytes, 8)) : std::nullopt;
  }
  bool is_syn() const { return (read8(bytes, 13) & 0x02) != 0; }
  /// FIN or RST.
  bool is_end() const { return (read8(bytes, 13) & 0x05) != 0; }
  Bytes data() const { return slice(bytes, std::max(20, read8(bytes, 12) / 16 * 4)); }
};

/// True if a BGP message's header may start here. RFC 8654 allows any length that the field can hold.
bool starts_bgp_message(Bytes bytes) {
  return bytes.size() >= bgp::kHeaderSize && std::ranges::count(bytes.first(kBgpMarkerSize), 0xff) == kBgpMarkerSize &&
         read16(bytes, kBgpMarkerSize) >= bgp::kHeaderSize && bytes[bgp::kHeaderSize - 1] >= raw(bgp::Type::open) &&
         bytes[bgp::kHeaderSize - 1] <= raw(bgp::Type::route_refresh);
}

}  // namespace

class LinkStateCapture::Sessions {
 public:
  explicit Sessions(std::uint64_t max_nlri) : rib({}, max_nlri) {}

  /// `is_cut` says that the snap length has taken the end of the frame.
  void read(const tlv::IpEnds& ends, TcpSegment segment, bool is_cut, Timestamp now) {
    now_ = now;
    const Key key{{ends.source, segment.source_port()}, {ends.destination, segment.destination_port()}};
    // A FIN takes a sequence number too, and may be the one segment that the capture lacks.
    const auto back = directions_.find({key.second, key.first});
    if (const auto acknowledged = segment.acknowledgement(); acknowledged && back != directions_.end())
      back->second.stream.note_sent(*acknowledged - 1);
    auto found = directions_.find(key);
    if (found == directions_.end()) {
      // Other TCP is not kept, however much of it there is.
      if (!starts_bgp_message(segment.data()) && segment.source_port() != 179 && segment.destination_port() != 179)
        return;
      found = directions_.try_emplace(key).first;
    }
    Direction& direction = found->second;
    if (segment.is_syn() && direction.syn_sequence != segment.sequence()) {
      end(key, direction);
      direction = {.syn_sequence = segment.sequence()};
      direction.stream.start_at(segment.sequence() + 1);
    }
    if (direction.has_ended) return;
    direction.stream.add(segment.sequence() + (segment.is_syn() ? 1 : 0), segment.data(), direction.unread);
    direction.stream.note_sent(segment.sequence() + static_cast<std::uint32_t>(segment.data().size()) +
                               (is_cut ? 1 : 0));
    read_messages(key, direction);
    // No window is this large, so the segment will not be sent again.
    constexpr std::size_t kMostWaiting = 64 << 20;
    if (direction.stream.waiting() > kMostWaiting) skip_gaps(key, direction);
    if (segment.is_end() && !direction.stream.lacks_tail()) end(key, direction);
  }

  /// `last_time` is that of the capture's last frame.
  void report(Timestamp last_time, std::vector<std::string>& notes, std::vector<std::string>& faults,
              std::vector<std::string>& doubts) {
    for (auto& [key, direction] : directions_) skip_gaps(key, direction);
    notes = rib.remarks();
    for (const auto& [ends, feed] : feeds_) {
      const std::string name = name_of(ends);
      if (rib.held_from(feed.id) == 0 && !feed.fault && !rib.damage_of(feed.id)) continue;
      if (auto fault = feed.fault ? feed.fault : rib.damage_of(feed.id)) faults.push_back(std::move(*fault));
      if (!feed.began_with_open) {
        doubts.push_back("the capture began after the OPEN of " + name +
                         ", so it may lack NLRI. Capture while the session comes up");
      } else if (!rib.has_sent_end_of_rib(feed.id)) {
        doubts.push_back("the capture has no End-of-RIB from " + name + ", so it may lack NLRI");
      }
      // A session that is closed in order as the capture ends has missed nothing.
      constexpr std::chrono::seconds kLongestTail{2};
      if (feed.ended_at) {
        (feed.has_failed || last_time > *feed.ended_at + kLongestTail ? doubts : notes)
            .push_back("the session of " + name + " ends in the capture, so its NLRI are as of that moment");
      }
    }
  }

  bool has_feeds() const { return !feeds_.empty(); }

  bgp::FeedRib rib;
  bgp::FeedOriginator originator;

 private:
  using End = std::pair<Address, std::uint16_t>;
  /// The sender and the receiver.
  using Key = std::pair<End, End>;
  struct Direction {
    std::optional<std::uint32_t> syn_sequence;
    TcpStream stream;
    Buffer unread;
    std::optional<bgp::Open> open;
    /// It has carried BGP-LS.
    bool is_feed = false;
    bool has_lost_bytes = false;
    bool has_ended = false;
  };
  /// A sender and a receiver, through any number of their sessions.
  struct Feed {
    bgp::FeedRib::FeedId id = 0;
    /// Its latest session.
    Key session;
    bool began_with_open = false;
    std::optional<Timestamp> ended_at;
    /// A NOTIFICATION other than a Cease has ended it.
    bool has_failed = false;
    std::optional<std::string> fault;
  };

  static std::string name_of(const std::pair<Address, Address>& ends) {
    return "the BGP-LS feed from " + to_string(ends.first);
  }

  void read_messages(const Key& key, Direction& direction) {
    Bytes rest = direction.unread;
    while (rest.size() >= bgp::kHeaderSize && !direction.has_ended) {
      if (!starts_bgp_message(rest)) {
        note_lost_bytes(key, direction);
        rest = rest.subspan(1);
        continue;
      }
      const std::size_t length = read16(rest, kBgpMarkerSize);
      if (length > rest.size()) break;
      read_message(key, direction, bgp::Type{rest[bgp::kHeaderSize - 1]}, rest.first(length).subspan(bgp::kHeaderSize));
      rest = rest.subspan(length);
    }
    direction.unread.erase(direction.unread.begin(), direction.unread.end() - std::ssize(rest));
  }

  void read_message(const Key& key, Direction& direction, bgp::Type type, Bytes body) {
    const auto back = directions_.find({key.second, key.first});
    if (type == bgp::Type::notification) {
      constexpr std::uint8_t kCease = 6;
      for (Feed* feed : {current_feed(key, direction),
                         back != directions_.end() ? current_feed(back->first, back->second) : nullptr}) {
        if (feed == nullptr) continue;
        feed->ended_at = now_;
        feed->has_failed |= read8(body, 0) != kCease;
      }
      return end(key, direction);
    }
    if (type == bgp::Type::open) {
      const auto open = bgp::read_open(body);
      if (std::holds_alternative<bgp::Open>(open)) direction.open = std::get<bgp::Open>(open);
    }
    if (type != bgp::Type::update) return;
    const bool has_path_ids = direction.open && direction.open->link_state.sends_paths && back != directions_.end() &&
                              back->second.open && back->second.open->link_state.receives_paths;
    const auto read = bgp::read_link_state_update(body, has_path_ids);
    if (const auto* fault = std::get_if<bgp::Fault>(&read)) {
      if (!direction.is_feed && !(direction.open && direction.open->link_state.is_offered)) return;
      // A live session would be reset here, so nothing after it is read.
      feed_of(key, direction).fault =
          fmt::format("{} is read only up to a fault: {}", name_of({key.first.first, {}}), fault->cause);
      return end(key, direction);
    }
    const auto& update = std::get<bgp::LinkStateUpdate>(read);
    if (!update.empty()) rib.apply(feed_of(key, direction).id, update);
  }

  /// A session's first UPDATE makes stale what an earlier session between the same two speakers has left.
  Feed& feed_of(const Key& key, Direction& direction) {
    const auto [entry, is_new] = feeds_.try_emplace({key.first.first, key.second.first});
    Feed& feed = entry->second;
    if (is_new) feed.id = rib.add_feed(name_of(entry->first));
    if (std::exchange(direction.is_feed, true)) return feed;
    if (!is_new) rib.lose(feed.id);
    feed = {feed.id, key, direction.open.has_value()};
    if (direction.has_lost_bytes && direction.open) note_lost_bytes(key, direction);
    return feed;
  }

  Feed* current_feed(const Key& key, const Direction& direction) {
    const auto found = direction.is_feed ? feeds_.find({key.first.first, key.second.first}) : feeds_.end();
    return found != feeds_.end() && found->second.session == key ? &found->second : nullptr;
  }

  void note_lost_bytes(const Key& key, Direction& direction) {
    direction.has_lost_bytes = true;
    Feed* feed = current_feed(key, direction);
    if (feed == nullptr || feed->fault) return;
    feed->fault = fmt::format("the capture lacks a part of {}. Capture with a larger buffer, and no snap length",
                              name_of({key.first.first, {}}));
  }

  void skip_gaps(const Key& key, Direction& direction) {
    while (direction.stream.waiting() != 0 && !direction.has_ended) {
      note_lost_bytes(key, direction);
      direction.unread.clear();
      direction.stream.skip_gap(direction.unread);
      read_messages(key, direction);
    }
    if ((!direction.unread.empty() || direction.stream.lacks_tail()) && !direction.has_ended)
      note_lost_bytes(key, direction);
  }

  /// The feed's NLRI stay, as the last that is known, unless another feed is still running to take their place.
  void end(const Key& key, Direction& direction) {
    Feed* feed = std::exchange(direction.has_ended, true) ? nullptr : current_feed(key, direction);
    if (feed == nullptr) return;
    feed->ended_at = now_;
    const auto is_running = [&](const auto& entry) {
      return !entry.second.ended_at && rib.has_sent_end_of_rib(entry.second.id);
    };
    if (std::ranges::any_of(feeds_, is_running)) rib.lose(feed->id);
  }

  Timestamp now_{};
  std::map<Key, Direction> directions_;
  std::map<std::pair<Address, Address>, Feed> feeds_;
};

LinkStateCapture::LinkStateCapture(const Limits& limits, bool as_it_goes, dataplane::DomainFramer::Sink sink)
    : limits_(limits), as_it_goes_(as_it_goes), sink_(std::move(sink)) {}
LinkStateCapture::~LinkStateCapture() = default;

void LinkStateCapture::look_at(const dataplane::Frame& frame) {
  using Kind = dataplane::Payload::Kind;
  // The UPDATEs of one change come in a burst, and become LSAs together.
  constexpr std::chrono::milliseconds kBurst{10};
  if (unsent_since_ && frame.time > *unsent_since_ + kBurst) catch_up();
  last_time_ = std::max(last_time_, frame.time);
  const dataplane::Payload payload =
      dataplane::Unwrapper::unwrap_frame_or_tcp(frame, static_cast<std::uint8_t>(limits_.nesting));
  const bool is_ospf_update =
      payload.kind == Kind::ospf && tlv::Packet{payload.bytes}.type() == tlv::PacketType::ls_update;
  if (is_ospf_update || (payload.kind == Kind::fragment && payload.fragment.protocol == tlv::kOspfIpProtocol))
    return give_way_to_ospf();
  if (payload.kind != Kind::tcp) return;
  if (!sessions_) sessions_ = std::make_unique<Sessions>(limits_.lsas);
  sessions_->read(payload.ends, {payload.bytes}, payload.cut, last_time_);
  if (!unsent_since_) unsent_since_ = frame.time;
}

void LinkStateCapture::give_way_to_ospf() {
  has_ospf_ = true;
  if (!sessions_) return;
  if (sessions_->has_feeds()) notes_.emplace_back("the capture's BGP-LS is left out, since it has OSPF's own LSAs");
  dataplane::DomainFramer framer(last_time_, sink_);
  sessions_->originator.flush_all([&](DomainId domain, AreaId area, Bytes lsa) { framer.add(domain, area, lsa); });
  framer.flush();
  sessions_.reset();
}

void LinkStateCapture::catch_up() {
  if (as_it_goes_) send_lsas();
}

void LinkStateCapture::send_lsas() {
  unsent_since_.reset();
  if (!sessions_) return;
  dataplane::DomainFramer framer(last_time_, sink_);
  sessions_->originator.follow(sessions_->rib,
                               [&](DomainId domain, AreaId area, Bytes lsa) { framer.add(domain, area, lsa); });
  framer.flush();
}

void LinkStateCapture::finish() {
  if (!sessions_) return;
  sessions_->report(last_time_, notes_, faults_, doubts_);
  send_lsas();
  if (auto dispute = sessions_->rib.find_dispute(last_time_)) doubts_.push_back(std::move(dispute->sentence));
  if (auto why = sessions_->originator.why_incomplete()) faults_.push_back(std::move(*why));
}

bool LinkStateCapture::is_source() const { return sessions_ && sessions_->has_feeds(); }

}  // namespace weir::import
