#include "dataplane/capture/capture_writer.hpp"

#include <fmt/format.h>
#include <pcap/pcap.h>
#include <unistd.h>

#include <system_error>

#include "base/input_error.hpp"

namespace weir::dataplane {

struct CaptureWriter::Output {
  [[noreturn]] void fail() const { throw std::system_error(errno, std::generic_category(), name + ": cannot write"); }

  std::string name;
  std::vector<char> buffer = std::vector<char>(256 * 1024);
  std::unique_ptr<pcap_dumper_t, void (*)(pcap_dumper_t*)> dumper{nullptr, pcap_dump_close};
};

CaptureWriter::CaptureWriter(const std::string& path) : output_(std::make_unique<Output>()) {
  output_->name = path == "-" ? "standard output" : path;
  const std::unique_ptr<pcap_t, void (*)(pcap_t*)> format(pcap_open_dead(DLT_EN10MB, kMaxFrameSize), pcap_close);
  if (!format) throw std::bad_alloc();
  // libpcap closes the file, so it gets a copy of standard output.
  std::FILE* file = path == "-" ? fdopen(dup(STDOUT_FILENO), "w") : std::fopen(path.c_str(), "we");
  if (file == nullptr) throw InputError(fmt::format("{}: cannot create: {}", output_->name, std::strerror(errno)));
  std::setvbuf(file, output_->buffer.data(), _IOFBF, output_->buffer.size());
  output_->dumper.reset(pcap_dump_fopen(format.get(), file));
  if (!output_->dumper) output_->fail();
}

CaptureWriter::~CaptureWriter() = default;

void CaptureWriter::write(const Frame& frame) {
  if (!output_) throw std::logic_error("the capture is already closed");
  if (frame.link_layer != LinkLayer::ethernet || frame.bytes.size() > kMaxFrameSize) {
    throw std::invalid_argument("a written capture holds only Ethernet frames of up to 256 KB");
  }
  const auto size = static_cast<std::uint32_t>(frame.bytes.size());
  const auto microseconds = std::chrono::floor<std::chrono::microseconds>(frame.time).count();
  const pcap_pkthdr header{
      {microseconds / 1'000'000, microseconds % 1'000'000}, size, std::max(size, frame.wire_length)};
  pcap_dump(reinterpret_cast<std::uint8_t*>(output_->dumper.get()), &header, frame.bytes.data());
  if (std::ferror(pcap_dump_file(output_->dumper.get())) != 0) output_->fail();
}

void CaptureWriter::flush() {
  if (output_ && pcap_dump_flush(output_->dumper.get()) != 0) output_->fail();
}

void CaptureWriter::close() {
  const std::unique_ptr<Output> output = std::move(output_);
  if (!output) return;
  pcap_dumper_t* dumper = output->dumper.get();
  if (pcap_dump_flush(dumper) != 0 || std::ferror(pcap_dump_file(dumper)) != 0) output->fail();
}

}  // namespace weir::dataplane
