#include "dataplane/capture/capture_reader.hpp"

#include <fmt/format.h>

#include <array>

#include "base/input_error.hpp"
#include "dataplane/capture/capture_format.hpp"
#include "dataplane/packet/ingest_report.hpp"

namespace weir::dataplane {
namespace {

/// Names the compressor whose magic number starts the file, among those that weir cannot decompress. Otherwise returns
/// an empty string.
std::string_view compressor_of(std::uint32_t start) {
  struct Compressor {
    std::uint32_t magic;
    std::uint32_t mask;
    std::string_view program;
  };
  constexpr std::array<Compressor, 4> kCompressors{
      {{0x28b52ffd, ~0U, "zstd"}, {0xfd377a58, ~0U, "xz"}, {0x04224d18, ~0U, "lz4"}, {0x425a6800, ~0xffU, "bzip2"}}};
  for (const auto& [magic, mask, program] : kCompressors) {
    if ((start & mask) == magic) return program;
  }
  return {};
}

std::string why_unreadable(InputStream& stream) {
  const Bytes start = stream.peek(4);
  if (!stream.damage().empty()) return stream.damage();
  if (start.empty()) return "is empty";
  const std::string_view program = compressor_of(read32(start, 0));
  if (program.empty()) return "is not a pcap or pcapng capture";
  return fmt::format("is compressed with {0}; pipe it through `{0} -dc` and give - as the input", program);
}

}  // namespace

InputStreams open_inputs(const std::vector<std::string>& paths) {
  if (std::count(paths.begin(), paths.end(), "-") > 1) throw InputError("standard input can be read only once");
  InputStreams streams;
  for (const std::string& path : paths) streams.push_back(std::make_unique<InputStream>(path));
  return streams;
}

bool has_binary_magic(InputStream& stream) {
  const std::uint32_t start = read32(stream.peek(4), 0);
  return start == block::kSection || start >> 16 == 0xa1b2 || (start & 0xffff) == 0xb2a1 ||
         !compressor_of(start).empty();
}

struct CaptureReader::Input {
  Input(std::unique_ptr<InputStream> opened, std::size_t position)
      : owned(std::move(opened)), format(open_pcapng(stream)), index(position) {
    if (!format) format = open_pcap(stream);
    if (!format) throw InputError(fmt::format("{}: {}", stream.name(), why_unreadable(stream)));
  }

  /// When two frames have the same time, the frame from the file that was named first comes first.
  static bool later(const Input* left, const Input* right) {
    return std::pair(left->frame.time, left->index) > std::pair(right->frame.time, right->index);
  }

  std::unique_ptr<InputStream> owned;
  InputStream& stream = *owned;
  std::unique_ptr<CaptureFormat> format;
  std::size_t index;
  Frame frame;
  std::uint64_t frames = 0;
  bool ended = false;
};

CaptureReader::CaptureReader(const std::vector<std::string>& paths) : CaptureReader(open_inputs(paths)) {}

CaptureReader::CaptureReader(InputStreams streams) {
  for (auto& stream : streams) {
    inputs_.push_back(std::make_unique<Input>(std::move(stream), inputs_.size()));
    to_refill_.push_back(inputs_.back().get());
  }
}

CaptureReader::~CaptureReader() = default;

void CaptureReader::advance(Input& input) {
  if (const std::optional<Frame> frame = input.format->next(ports_)) {
    input.frame = *frame;
    ++input.frames;
    ready_.push_back(&input);
    std::push_heap(ready_.begin(), ready_.end(), Input::later);
  } else {
    input.ended = true;
    input.stream.rethrow_failure();
  }
}

std::optional<Frame> CaptureReader::next() {
  for (Input* input : to_refill_) advance(*input);
  to_refill_.clear();
  if (ready_.empty()) return std::nullopt;
  std::pop_heap(ready_.begin(), ready_.end(), Input::later);
  to_refill_.push_back(ready_.back());
  ready_.pop_back();
  return to_refill_.front()->frame;
}

void CaptureReader::before_waiting(const std::function<void()>& callback) {
  for (const auto& input : inputs_) input->stream.before_waiting(callback);
}

std::optional<SnapshotLabel> CaptureReader::snapshot_label() const {
  return inputs_.empty() ? std::nullopt : inputs_.front()->format->snapshot_label();
}

std::vector<std::string> CaptureReader::warnings() const {
  std::vector<std::string> lines;
  for (const auto& input : inputs_) {
    const std::string& damage = input->stream.damage().empty() ? input->format->damage() : input->stream.damage();
    if (!input->ended || damage.empty()) continue;
    lines.push_back(fmt::format("{}: {} after {}; the results cover what came before", input->stream.name(), damage,
                                counted(input->frames, "packet")));
  }
  return lines;
}

std::optional<double> CaptureReader::progress() const {
  std::uint64_t done = 0;
  std::uint64_t total = 0;
  for (const auto& input : inputs_) {
    const std::optional<std::uint64_t> size = input->stream.size();
    if (!size) return std::nullopt;
    total += *size;
    done += input->ended ? *size : std::min(*size, input->stream.position());
  }
  return total == 0 ? 1 : static_cast<double>(done) / static_cast<double>(total);
}

}  // namespace weir::dataplane
