// pcapng, read by hand: libpcap hides a packet's interface, and refuses files that mix link types.
#include <fmt/format.h>

#include "base/input_error.hpp"
#include "dataplane/capture/capture_format.hpp"

namespace weir::dataplane {
namespace {

constexpr std::int64_t kNanosecondsPerSecond = 1'000'000'000;

struct Interface {
  LinkLayer link_layer{};
  std::uint32_t snap_length = 0;
  std::uint32_t port = 0;
  __int128_t ticks_per_second = 1'000'000;
  std::int64_t offset_seconds = 0;
  std::optional<InstanceId> instance;

  void set_resolution(std::uint8_t code) {
    const bool binary = (code & 0x80) != 0;
    // At any finer resolution, 64 bits of ticks would not add up to a nanosecond.
    const int exponent = std::min(code & 0x7f, binary ? 96 : 30);
    ticks_per_second = 1;
    for (int step = 0; step < exponent; ++step) ticks_per_second *= binary ? 2 : 10;
  }

  Timestamp time_of(std::uint64_t ticks) const {
    const __int128_t time = (__int128_t{ticks} * kNanosecondsPerSecond) / ticks_per_second +
                            __int128_t{offset_seconds} * kNanosecondsPerSecond;
    // The time is clamped to half the range, so that adding an LSA's lifetime cannot overflow.
    return Timestamp(static_cast<std::int64_t>(std::clamp<__int128_t>(time, 0, INT64_MAX / 2)));
  }
};

class PcapngFormat final : public CaptureFormat {
 public:
  explicit PcapngFormat(InputStream& stream) : file_(stream.file()), name_(stream.name()) {
    if (read_block()) start_section();
    stream.rethrow_failure();
    if (!damage_.empty())
      throw InputError(fmt::format("{}: the pcapng header is unreadable: {}", stream.name(), damage_));
  }

  std::optional<Frame> next(std::uint32_t& ports) override {
    while (damage_.empty() && read_block()) {
      if (type_ == block::kPacket) return packet(word(0));
      if (type_ == block::kObsoletePacket) return packet(half(0));
      if (type_ == block::kSimplePacket) return simple_packet();
      if (type_ == block::kInterface) add_interface(ports++);
      if (type_ == block::kSection && end_section()) start_section();
    }
    if (damage_.empty()) end_section();
    return std::nullopt;
  }

 private:
  std::uint32_t ordered(std::uint32_t value) const { return big_endian_ ? value : __builtin_bswap32(value); }
  std::uint32_t word(std::size_t at) const { return ordered(read32(body_, at)); }
  std::uint16_t half(std::size_t at) const {
    return big_endian_ ? read16(body_, at) : __builtin_bswap16(read16(body_, at));
  }

  std::nullopt_t damaged(std::string_view fault) {
    damage_ = fmt::format("the capture is damaged ({})", fault);
    return std::nullopt;
  }

  bool read_block() {
    const std::size_t count = std::fread(buffer_.data(), 1, block::kFraming, file_);
    if (count < block::kFraming) {
      if (count > 0) damage_ = kEndsInMidPacket;
      return false;
    }
    if (read32(buffer_, 0) == block::kSection) big_endian_ = read32(buffer_, 8) == kByteOrderMagic;
    type_ = ordered(read32(buffer_, 0));
    const std::size_t size = ordered(read32(buffer_, 4));
    if (size < block::kFraming || size % 4 != 0 || size > block::kMaxSize) {
      damaged(fmt::format("a block claims {} bytes", size));
      return false;
    }
    if (buffer_.size() < size) buffer_.resize(size);
    const std::size_t rest = size - block::kFraming;
    if (std::fread(buffer_.data() + block::kFraming, 1, rest, file_) < rest) {
      damage_ = kEndsInMidPacket;
    } else if (ordered(read32(buffer_, size - 4)) != size) {
      damaged("a block's two lengths differ");
    }
    body_ = slice(buffer_, 8, rest);
    return damage_.empty();
  }

  void start_section() {
    if (word(0) != kByteOrderMagic) {
      damaged("a section has no byte-order mark");
    } else if (half(4) != 1) {
      damage_ = fmt::format("pcapng version {} is not supported", half(4));
    }
    interfaces_.clear();
    packets_ = 0;
    snapshot_label_.reset();
    for_each_option(16, [&](std::uint16_t code, std::size_t at) {
      if (code == option::kComment && !snapshot_label_) snapshot_label_ = parse_snapshot_label(text_at(at), name_);
    });
  }

  /// Checks that a snapshot has all its packets. One that is cut between two blocks would otherwise pass for a smaller
  /// network.
  bool end_section() {
    if (!snapshot_label_ || packets_ >= snapshot_label_->packets) return true;
    damage_ = fmt::format("the snapshot of {} packets ends", snapshot_label_->packets);
    return false;
  }

  /// Calls visit(code, offset) for each option of the current block.
  template <typename Visit>
  void for_each_option(std::size_t first, Visit visit) const {
    for (std::size_t at = first; half(at) != option::kEnd; at += 4 + (half(at + 2) + 3) / 4 * 4) visit(half(at), at);
  }

  std::string_view text_at(std::size_t option) const {
    const Bytes value = slice(body_, option + 4, half(option + 2));
    return {reinterpret_cast<const char*>(value.data()), value.size()};
  }

  void add_interface(std::uint32_t port) {
    Interface interface = {LinkLayer{half(0)}, word(4), port};
    for_each_option(8, [&](std::uint16_t code, std::size_t at) {
      if (code == option::kInterfaceName) interface.instance = parse_snapshot_interface(text_at(at));
      if (code == option::kTimeResolution) interface.set_resolution(read8(body_, at + 4));
      if (code == option::kTimeOffset) {
        const std::uint64_t high = word(at + (big_endian_ ? 4 : 8));
        interface.offset_seconds = static_cast<std::int64_t>(high << 32 | word(at + (big_endian_ ? 8 : 4)));
      }
    });
    interfaces_.push_back(interface);
  }

  std::optional<Frame> packet(std::uint32_t interface) {
    constexpr std::size_t kData = 20;
    if (interface >= interfaces_.size()) return damaged("a packet names an interface that is not described");
    if (kData + word(12) > body_.size()) return damaged("a packet is longer than its block");
    time_ = interfaces_[interface].time_of(std::uint64_t{word(4)} << 32 | word(8));
    return frame(interfaces_[interface], slice(body_, kData, word(12)), word(16));
  }

  /// A Simple Packet Block has no timestamp, so it takes the time of the packet before it.
  std::optional<Frame> simple_packet() {
    if (interfaces_.empty()) return damaged("a packet names an interface that is not described");
    const Interface& interface = interfaces_.front();
    const std::uint32_t captured = interface.snap_length == 0 ? word(0) : std::min(word(0), interface.snap_length);
    return frame(interface, slice(body_, 4, captured), word(0));
  }

  Frame frame(const Interface& interface, Bytes bytes, std::uint32_t wire_length) {
    ++packets_;
    return {
        slice(bytes, 0, kMaxFrameSize), wire_length, interface.link_layer, time_, interface.port, interface.instance};
  }

  std::FILE* file_;
  std::string name_;
  Buffer buffer_ = Buffer(block::kFraming);
  bool big_endian_ = false;
  std::uint32_t type_ = 0;
  Bytes body_;
  std::vector<Interface> interfaces_;
  /// The number of packets read in this section.
  std::uint64_t packets_ = 0;
  Timestamp time_{};
};

}  // namespace

std::unique_ptr<CaptureFormat> open_pcapng(InputStream& stream) {
  return read32(stream.peek(4), 0) == block::kSection ? std::make_unique<PcapngFormat>(stream) : nullptr;
}

}  // namespace weir::dataplane
