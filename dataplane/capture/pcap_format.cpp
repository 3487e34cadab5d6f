// Classic pcap, read by libpcap.
#include <fmt/format.h>
#include <pcap/pcap.h>

#include <array>

#include "base/input_error.hpp"
#include "dataplane/capture/capture_format.hpp"

namespace weir::dataplane {
namespace {

constexpr std::size_t kFileHeaderSize = 24;
constexpr std::size_t kLinkTypeOffset = 20;

/// The three magic numbers stand for microseconds, nanoseconds, and the longer records of some old Linux tools.
bool is_magic(std::uint32_t word) { return word == 0xa1b2c3d4 || word == 0xa1b23c4d || word == 0xa1b2cd34; }

class PcapFormat final : public CaptureFormat {
 public:
  PcapFormat(InputStream& stream, LinkLayer link_layer) : file_(stream.file()), link_layer_(link_layer) {
    std::array<char, PCAP_ERRBUF_SIZE> error{};
    pcap_.reset(pcap_fopen_offline_with_tstamp_precision(file_, PCAP_TSTAMP_PRECISION_NANO, error.data()));
    if (!pcap_) throw InputError(fmt::format("{}: the pcap header is damaged ({})", stream.name(), error.data()));
    stream.disown_file();
  }

  std::optional<Frame> next(std::uint32_t& ports) override {
    if (!port_) port_ = ports++;
    pcap_pkthdr* header = nullptr;
    const std::uint8_t* data = nullptr;
    const int status = pcap_next_ex(pcap_.get(), &header, &data);
    if (status == PCAP_ERROR) {
      damage_ = std::feof(file_) != 0 ? std::string(kEndsInMidPacket)
                                      : fmt::format("the capture is damaged ({})", pcap_geterr(pcap_.get()));
    }
    if (status != 1) return std::nullopt;
    // The file's seconds are unsigned, but libpcap reads them as signed.
    const std::chrono::seconds seconds(static_cast<std::uint32_t>(header->ts.tv_sec));
    return Frame{{data, header->caplen}, header->len, link_layer_, seconds + Timestamp(header->ts.tv_usec), *port_};
  }

 private:
  std::FILE* file_;
  LinkLayer link_layer_;
  std::optional<std::uint32_t> port_;
  std::unique_ptr<pcap_t, void (*)(pcap_t*)> pcap_{nullptr, pcap_close};
};

}  // namespace

std::unique_ptr<CaptureFormat> open_pcap(InputStream& stream) {
  const std::uint32_t magic = read32(stream.peek(4), 0);
  if (!is_magic(magic) && !is_magic(__builtin_bswap32(magic))) return nullptr;
  // libpcap would turn the file's LINKTYPE value into the host's DLT value.
  const std::uint32_t word = read32(stream.peek(kFileHeaderSize), kLinkTypeOffset);
  const auto link_layer = static_cast<LinkLayer>((is_magic(magic) ? word : __builtin_bswap32(word)) & 0xffff);
  return std::make_unique<PcapFormat>(stream, link_layer);
}

}  // namespace weir::dataplane
