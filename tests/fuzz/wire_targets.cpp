// Fuzzes the readers of capture files, of frames and their fragments, and of OSPF packets and their LSAs.
#include <filesystem>

#include "base/input_error.hpp"
#include "dataplane/capture/capture_reader.hpp"
#include "dataplane/packet/packet_reader.hpp"
#include "dataplane/packet/reassembler.hpp"
#include "query/lsa_detail.hpp"
#include "tests/dataplane/wrap.hpp"
#include "tests/fuzz/inputs.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/files.hpp"
#include "tlv/validate.hpp"

namespace weir::fuzz {
namespace {

using namespace dataplane;
using enum LinkLayer;

constexpr std::array kLinkLayers{null,        ethernet, ppp,          ppp_hdlc, raw_ip, cisco_hdlc,
                                 frame_relay, loop,     linux_cooked, ipv4,     ipv6,   linux_cooked_v2};

/// The largest frames of each reference case's capture, which are mostly LS Updates.
std::vector<test::Capture> sample_captures(std::size_t max_frames) {
  std::vector<test::Capture> samples;
  for (const std::string& folder : paths_in("cases")) {
    if (!std::filesystem::exists(folder + "/capture.pcap")) continue;
    test::Capture& sample = samples.emplace_back(test::read_capture({folder + "/capture.pcap"}));
    std::ranges::stable_sort(sample, std::greater(),
                             [](const test::CapturedFrame& frame) { return frame.bytes.size(); });
    sample.resize(std::min(sample.size(), max_frames));
  }
  return samples;
}

std::vector<Buffer> capture_seeds() {
  std::vector<Buffer> seeds;
  const std::vector<test::Capture> samples = sample_captures(2);
  for (const test::Wrapper& wrapper : test::wrappers()) {
    for (const test::Capture& sample : {samples.front(), samples.back()}) {
      test::ScratchDirectory directory;
      seeds.push_back(contents_of(wrapper.write(sample, directory).front()));
    }
  }
  return seeds;
}

void read_capture_file(Bytes input) try {
  CaptureReader reader(open_inputs({as_file(input)}));
  while (const auto frame = reader.next()) {
    if (frame->bytes.size() > kMaxFrameSize) throw std::logic_error("a frame is too long");
    Unwrapper::unwrap_frame(frame->bytes, frame->link_layer, frame->port, true);
  }
  reader.warnings();
} catch (const InputError&) {
}

std::vector<Buffer> frame_seeds() {
  std::vector<Buffer> seeds;
  for (const Buffer& file : capture_seeds()) {
    Buffer& seed = seeds.emplace_back();
    for (const test::CapturedFrame& frame : test::read_capture({as_file(file)}))
      add_chunk(seed, std::ranges::find(kLinkLayers, frame.link_layer) - kLinkLayers.begin(), frame.bytes);
  }
  return seeds;
}

void read_frames(Bytes input) {
  constexpr std::size_t kMemory = 200'000;
  Reassembler reassembler(kMemory);
  FrameStamp stamp;
  Tally tally;
  std::vector<tlv::Lsa> lsas;
  for (const auto& [choice, bytes] : chunks_of(input)) {
    stamp = {stamp.number + 1, stamp.time + std::chrono::seconds(choice >> 5)};
    Buffer whole;
    Payload payload =
        Unwrapper::unwrap_frame(bytes, kLinkLayers[(choice & 15) % kLinkLayers.size()], 0, (choice & 16) != 0);
    while (payload.kind == Payload::Kind::fragment) payload = reassembler.add(payload, {}, stamp, whole);
    if (payload.kind == Payload::Kind::ospf) read_packet(payload, WrongChecksums::count, stamp.number, tally, lsas);
    if (reassembler.memory() > 2 * kMemory) throw std::logic_error("reassembly is past its limit");
  }
  reassembler.tally();
}

std::vector<Buffer> packet_seeds() {
  std::vector<Buffer> seeds;
  for (const test::Capture& sample : sample_captures(12)) {
    for (const test::CapturedFrame& frame : sample) {
      const Payload payload = Unwrapper::unwrap_frame(frame.bytes, frame.link_layer, 0, false);
      if (payload.kind == Payload::Kind::ospf) seeds.emplace_back(payload.bytes.begin(), payload.bytes.end());
    }
  }
  return seeds;
}

void read_lsas(Bytes input) {
  Tally tally;
  std::vector<tlv::Lsa> lsas;
  read_packet({.kind = Payload::Kind::ospf, .bytes = input}, WrongChecksums::count, 1, tally, lsas);
  if (tally.packets(tlv::PacketType::ls_update) == 0) return;
  const tlv::Packet packet{input};
  for (const tlv::Lsa lsa : packet.lsas()) {
    Buffer fixed(lsa.bytes.begin(), lsa.bytes.end());
    if (!fix_lsa_header(fixed) || tlv::validate(packet.protocol(), {fixed}) != tlv::LsaFault::none) continue;
    query::lsa_detail_text(packet.protocol(), {fixed}, Dialect(input.size() % 3));
  }
}

}  // namespace

std::vector<Target> wire_targets() {
  return {{"captures", read_capture_file, capture_seeds},
          {"frames", read_frames, frame_seeds},
          {"packets", read_lsas, packet_seeds}};
}

}  // namespace weir::fuzz
