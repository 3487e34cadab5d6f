#include "tests/dataplane/capture.hpp"

#include <zlib.h>

#include <map>

#include "dataplane/capture/capture_reader.hpp"

namespace weir::test {
namespace {

struct Fields {
  ByteOrder order;
  Buffer bytes;

  Fields& number(std::uint64_t value, unsigned size) {
    for (unsigned at = 0; at < size; ++at) {
      bytes.push_back(static_cast<std::uint8_t>(value >> 8 * (order == ByteOrder::big ? size - 1 - at : at)));
    }
    return *this;
  }
  Fields& half(std::uint64_t value) { return number(value, 2); }
  Fields& word(std::uint64_t value) { return number(value, 4); }
  Fields& padded(Bytes data) {
    append(bytes, data);
    bytes.resize((bytes.size() + 3) / 4 * 4);
    return *this;
  }
  void block(std::uint32_t type, const Fields& body) {
    word(type).word(body.bytes.size() + 12).padded(body.bytes).word(body.bytes.size() + 12);
  }
};

std::size_t wire_length(const CapturedFrame& frame) {
  return frame.wire_length != 0 ? frame.wire_length : frame.bytes.size();
}

std::uint64_t ticks_of(Timestamp time, const PcapngStyle& style) {
  __int128_t scaled = (time - std::chrono::seconds(style.offset_seconds)).count();
  for (int power = 0; power < (style.resolution & 0x7f); ++power) scaled *= style.resolution >= 0x80 ? 2 : 10;
  return static_cast<std::uint64_t>(scaled / 1'000'000'000);
}

}  // namespace

Capture read_capture(const std::vector<std::string>& paths) {
  Capture capture;
  dataplane::CaptureReader reader(paths);
  while (const auto frame = reader.next()) {
    capture.push_back({join({frame->bytes}), frame->time, frame->link_layer, frame->port,
                       frame->wire_length > frame->bytes.size() ? frame->wire_length : 0});
  }
  return capture;
}

Buffer pcap_file(const Capture& capture, ByteOrder order, bool nanoseconds) {
  Fields file{order};
  file.word(nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4).half(2).half(4).word(0).word(0).word(dataplane::kMaxFrameSize);
  file.word(capture.empty() ? 1 : raw(capture.front().link_layer));
  for (const CapturedFrame& frame : capture) {
    file.word(frame.time.count() / 1'000'000'000).word(frame.time.count() % 1'000'000'000 / (nanoseconds ? 1 : 1000));
    file.word(frame.bytes.size()).word(wire_length(frame));
    append(file.bytes, frame.bytes);
  }
  return file.bytes;
}

Buffer pcapng_file(const Capture& capture, const PcapngStyle& style) {
  const auto fields = [&] { return Fields{style.order}; };
  Fields file = fields();
  file.block(0x0a0d0d0a, fields().word(0x1a2b3c4d).half(1).half(0).number(UINT64_MAX, 8));
  std::map<std::uint32_t, std::size_t> interfaces;
  for (const CapturedFrame& frame : capture) {
    const auto [interface, is_new] = interfaces.emplace(frame.port, interfaces.size());
    if (is_new) {
      Fields description = fields().half(raw(frame.link_layer)).half(0).word(0);
      description.half(2).half(5).padded(Buffer{'e', 't', 'h', '1', '0'});
      if (style.resolution != 6) description.half(9).half(1).padded(Buffer{style.resolution});
      if (style.offset_seconds != 0) description.half(14).half(8).number(style.offset_seconds, 8);
      file.block(1, description.word(0));
      // An empty Name Resolution Block, for readers to skip.
      file.block(4, fields().word(0));
    }
    Fields packet = fields();
    if (style.packet_block != 3) {
      style.packet_block == 2 ? packet.half(interface->second).half(0) : packet.word(interface->second);
      const std::uint64_t ticks = ticks_of(frame.time, style);
      packet.word(ticks >> 32).word(ticks).word(frame.bytes.size());
    }
    file.block(style.packet_block, packet.word(wire_length(frame)).padded(frame.bytes));
  }
  return file.bytes;
}

Buffer gzip(Bytes bytes) {
  z_stream zlib{};
  deflateInit2(&zlib, Z_BEST_SPEED, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  Buffer out(deflateBound(&zlib, bytes.size()));
  zlib.next_in = const_cast<std::uint8_t*>(bytes.data());
  zlib.avail_in = bytes.size();
  zlib.next_out = out.data();
  zlib.avail_out = out.size();
  deflate(&zlib, Z_FINISH);
  out.resize(zlib.total_out);
  deflateEnd(&zlib);
  return out;
}

Buffer join(std::initializer_list<Bytes> parts) {
  Buffer whole;
  for (const Bytes part : parts) append(whole, part);
  return whole;
}

}  // namespace weir::test
