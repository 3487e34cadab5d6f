// Writes Ethernet frames as a classic pcap file, with times in microseconds.
#pragma once

#include <memory>
#include <string>

#include "dataplane/packet/frame.hpp"

namespace weir::dataplane {

class CaptureWriter {
 public:
  /// `-` is standard output. Throws InputError if the file cannot be created.
  explicit CaptureWriter(const std::string& path);
  /// Closes the file, but cannot report a failure: call close() first.
  ~CaptureWriter();

  /// Throws std::invalid_argument for a frame that is not Ethernet or is longer than kMaxFrameSize. This and close()
  /// throw std::system_error when the output fails, as on a full disk.
  void write(const Frame& frame);
  /// Writes out the buffered frames, so that a reader at the other end of a pipe sees them.
  void flush();
  void close();

 private:
  struct Output;
  std::unique_ptr<Output> output_;
};

}  // namespace weir::dataplane
