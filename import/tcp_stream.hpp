// Puts the captured segments of one direction of a TCP connection back in order.
#pragma once

#include <map>
#include <optional>

#include "base/bytes.hpp"

namespace weir::import {

class TcpStream {
 public:
  /// Without a SYN, the stream starts at the first segment that has data.
  void start_at(std::uint32_t sequence) { next_ = sequence; }
  /// Appends to `out` the bytes that now follow on from the last. Repeated bytes are dropped, and early ones wait.
  void add(std::uint32_t sequence, Bytes data, Buffer& out);
  /// The bytes that wait for a segment that has not come.
  std::size_t waiting() const { return waiting_bytes_; }
  /// Notes that the sender had sent all before this sequence number, as a later segment or an acknowledgement shows.
  void note_sent(std::uint32_t sequence);
  /// True if bytes are known to have been sent after the last that were delivered.
  bool lacks_tail() const { return sent_ > offset_; }
  /// Gives up on the segment that they wait for, and appends what follows it.
  void skip_gap(Buffer& out);

 private:
  void deliver(Buffer& out);

  std::optional<std::uint32_t> next_;
  /// How many bytes have been delivered or skipped. The early segments are filed by this count, which does not wrap.
  std::int64_t offset_ = 0;
  std::int64_t sent_ = 0;
  std::map<std::int64_t, Buffer> early_;
  std::size_t waiting_bytes_ = 0;
};

}  // namespace weir::import
