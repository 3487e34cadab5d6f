// Captures held in memory, and their bytes in each file format. Nothing here uses the code under test to write.
#pragma once

#include <string>

#include "dataplane/packet/frame.hpp"

namespace weir::test {

struct CapturedFrame {
  Buffer bytes;
  Timestamp time{};
  dataplane::LinkLayer link_layer = dataplane::LinkLayer::ethernet;
  std::uint32_t port = 0;
  /// Zero unless the frame was cut.
  std::uint32_t wire_length = 0;

  dataplane::Frame view() const { return {bytes, wire_length, link_layer, time, port}; }
  bool operator==(const CapturedFrame&) const = default;
};
using Capture = std::vector<CapturedFrame>;

Capture read_capture(const std::vector<std::string>& paths);

enum class ByteOrder : std::uint8_t { little, big };

/// The frames must share a link layer.
Buffer pcap_file(const Capture& capture, ByteOrder order = ByteOrder::little, bool nanoseconds = false);

struct PcapngStyle {
  ByteOrder order = ByteOrder::little;
  /// The value of if_tsresol: a power of ten or, with the high bit, of two.
  std::uint8_t resolution = 6;
  std::int64_t offset_seconds = 0;
  /// 6 for Enhanced, 3 for Simple and 2 for obsolete Packet Blocks.
  std::uint32_t packet_block = 6;
};
/// One section, with an interface for each port. Sections may be joined end to end.
Buffer pcapng_file(const Capture& capture, const PcapngStyle& style = {});

Buffer gzip(Bytes bytes);
Buffer join(std::initializer_list<Bytes> parts);

}  // namespace weir::test
