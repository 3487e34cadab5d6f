#include "dataplane/capture/snapshot_blocks.hpp"

#include <fmt/format.h>

#include <charconv>

#include "base/input_error.hpp"
#include "tlv/build.hpp"

namespace weir::dataplane {
namespace {

// The label and the interface names are text, because Wireshark shows text and its tools preserve it.
constexpr std::string_view kLabelStart = "weir snapshot version=", kNameStart = "weir instance ";
/// The label is padded to this size, which has room for the largest numbers.
constexpr std::size_t kLabelSize = 112;

void append_padded(Buffer& out, Bytes bytes) {
  append(out, bytes);
  out.resize(out.size() + (4 - bytes.size() % 4) % 4);
}

void append_option(Buffer& out, std::uint16_t code, std::string_view value) {
  tlv::append_tlv(out, code, {reinterpret_cast<const std::uint8_t*>(value.data()), value.size()});
}

/// Returns the block's offset, for end_block().
std::size_t begin_block(Buffer& out, std::uint32_t type) {
  append32(out, type);
  append32(out, 0);
  return out.size() - 8;
}

void end_block(Buffer& out, std::size_t start) {
  const std::size_t size = out.size() + 4 - start;
  append32(out, size);
  write16(out, start + 4, size >> 16);
  write16(out, start + 6, size);
}

/// Moves `text` past `prefix` and the number after it.
template <typename Number>
bool take(std::string_view& text, std::string_view prefix, Number& number) {
  if (!text.starts_with(prefix)) return false;
  const auto [end, error] = std::from_chars(text.data() + prefix.size(), text.data() + text.size(), number);
  text.remove_prefix(end - text.data());
  return error == std::errc{};
}

}  // namespace

void append_snapshot_section(Buffer& out, const SnapshotLabel& label) {
  const std::size_t start = begin_block(out, block::kSection);
  // pcapng 1.0, and a section of unstated length.
  for (const std::uint32_t word : {kByteOrderMagic, 1U << 16, ~0U, ~0U}) append32(out, word);
  std::string text = fmt::format("{}{} packets={} lsas={} time_ns={}", kLabelStart, SnapshotLabel::kVersion,
                                 label.packets, label.lsas, label.taken.count());
  text.resize(kLabelSize, ' ');
  append_option(out, option::kComment, text);
  append_option(out, option::kEnd, {});
  end_block(out, start);
}

void append_snapshot_interface(Buffer& out, InstanceId instance) {
  const std::size_t start = begin_block(out, block::kInterface);
  append32(out, std::uint32_t{raw(LinkLayer::ethernet)} << 16);
  append32(out, kMaxFrameSize);
  append_option(out, option::kInterfaceName, fmt::format("{}{}", kNameStart, raw(instance)));
  // Times are in nanoseconds.
  append_option(out, option::kTimeResolution, "\x09");
  append_option(out, option::kEnd, {});
  end_block(out, start);
}

void append_snapshot_packet(Buffer& out, std::uint32_t interface, Timestamp time, Bytes frame) {
  const std::size_t start = begin_block(out, block::kPacket);
  append32(out, interface);
  append32(out, time.count() >> 32);
  append32(out, time.count());
  append32(out, frame.size());
  append32(out, frame.size());
  append_padded(out, frame);
  end_block(out, start);
}

std::optional<SnapshotLabel> parse_snapshot_label(std::string_view comment, const std::string& file) {
  if (!comment.starts_with(kLabelStart)) return std::nullopt;
  std::uint64_t version = 0;
  if (take(comment, kLabelStart, version) && version > SnapshotLabel::kVersion) {
    throw InputError(fmt::format("{}: is a snapshot of format version {}, and this weir reads up to {}: upgrade weir",
                                 file, version, SnapshotLabel::kVersion));
  }
  SnapshotLabel label;
  std::int64_t time = 0;
  if (version == 0 || !take(comment, " packets=", label.packets) || !take(comment, " lsas=", label.lsas) ||
      !take(comment, " time_ns=", time)) {
    throw InputError(file + ": the snapshot's label is damaged");
  }
  label.taken = Timestamp(time);
  return label;
}

std::optional<InstanceId> parse_snapshot_interface(std::string_view name) {
  std::uint32_t number = 0;
  return take(name, kNameStart, number) ? std::optional(InstanceId{number}) : std::nullopt;
}

}  // namespace weir::dataplane
