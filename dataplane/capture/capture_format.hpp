// The parsers of the two capture file formats.
#pragma once

#include "base/input_stream.hpp"
#include "dataplane/capture/snapshot_blocks.hpp"

namespace weir::dataplane {

class CaptureFormat {
 public:
  virtual ~CaptureFormat() = default;

  /// Returns nothing at the end of the file, or at damage. Each new interface takes `ports` as its number, and
  /// increments it.
  virtual std::optional<Frame> next(std::uint32_t& ports) = 0;
  /// What ended the file early, if anything.
  const std::string& damage() const { return damage_; }
  const std::optional<SnapshotLabel>& snapshot_label() const { return snapshot_label_; }

 protected:
  static constexpr std::string_view kEndsInMidPacket = "the capture ends in mid-packet";
  std::string damage_;
  std::optional<SnapshotLabel> snapshot_label_;
};

// Each returns null if the stream is not of its format, and throws InputError if the file header is damaged.
std::unique_ptr<CaptureFormat> open_pcap(InputStream& stream);
std::unique_ptr<CaptureFormat> open_pcapng(InputStream& stream);

}  // namespace weir::dataplane
