// Reads pcap and pcapng files, plain or gzipped, as one stream of frames in the order of time.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/input_stream.hpp"
#include "dataplane/capture/snapshot_blocks.hpp"

namespace weir::dataplane {

using InputStreams = std::vector<std::unique_ptr<InputStream>>;
/// Throws InputError.
InputStreams open_inputs(const std::vector<std::string>& paths);
/// True if the stream's first bytes are those of a capture or of a compressed file.
bool has_binary_magic(InputStream& stream);

/// Use it from one thread at a time.
class CaptureReader {
 public:
  /// `-` is standard input. Throws InputError for a file that is missing, empty, a directory or no capture.
  explicit CaptureReader(const std::vector<std::string>& paths);
  explicit CaptureReader(InputStreams streams);
  ~CaptureReader();

  /// The frame is valid until the next call. From a pipe, it returns as soon as the frame has arrived. Damage ends
  /// that file with a warning; only a failed read, or a snapshot of a later version, throws InputError.
  std::optional<Frame> next();

  /// `callback` runs inside next(), just before it waits for a pipe: the moment to call Ingest::flush().
  void before_waiting(const std::function<void()>& callback);

  /// Returns the first file's label, if that file is a snapshot.
  std::optional<SnapshotLabel> snapshot_label() const;
  /// Returns a line for each file that has ended early so far, such as in mid-packet.
  std::vector<std::string> warnings() const;
  /// Returns the fraction of the input that has been read, or nothing if a pipe is among the inputs.
  std::optional<double> progress() const;

 private:
  struct Input;
  void advance(Input& input);

  std::vector<std::unique_ptr<Input>> inputs_;
  /// A heap of the inputs that hold a frame, with the earliest on top.
  std::vector<Input*> ready_;
  /// The inputs that must be read before the next frame can be chosen.
  std::vector<Input*> to_refill_;
  std::uint32_t ports_ = 0;
};

}  // namespace weir::dataplane
