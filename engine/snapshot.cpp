#include "engine/snapshot.hpp"

#include <fmt/format.h>

#include "base/atomic_file.hpp"
#include "base/input_error.hpp"
#include "dataplane/capture/capture_reader.hpp"
#include "dataplane/packet/framer.hpp"
#include "tlv/framing.hpp"

namespace weir {
namespace {

/// Returns the IP addresses for a packet to AllSPFRouters. The store tells links apart by the sender's address, so the
/// source is chosen to give the same lsdb::Key::link when the snapshot is read back.
tlv::IpEnds ip_ends_for(Family family, std::uint32_t link) {
  if (family == Family::ipv4) return {Address::ipv4(link), tlv::all_spf_routers(family)};
  Address source{Family::ipv6, {0xfe800000}};
  // link_token() is the address's last word plus a hash of the other words, so the last word can be solved for.
  source.words[3] = link - lsdb::link_token(source);
  return {source, tlv::all_spf_routers(family)};
}

/// Packs consecutive LSAs of the same domain, area and link into LS Updates, and writes those to the file.
class SnapshotWriter {
 public:
  explicit SnapshotWriter(const std::string& path) : file_(path) {
    dataplane::append_snapshot_section(blocks_, label_);
  }

  std::uint64_t write(const Engine& engine) {
    label_.taken = engine.clock();
    engine.for_each_lsa([this](const StoredLsa& stored) { add(stored); });
    end_update();
    // libpcap refuses a capture that has no interface, so even an empty snapshot gets one.
    if (interfaces_ == 0) dataplane::append_snapshot_interface(blocks_, InstanceId::common);
    write_blocks();
    // The counts are known only now, so the section header at the start of the file is written again.
    dataplane::append_snapshot_section(blocks_, label_);
    file_.write_at(0, blocks_);
    file_.commit();
    return label_.lsas;
  }

 private:
  /// This keeps each frame within one mbuf when the snapshot is read. A longer LSA gets a packet to itself.
  static constexpr std::size_t kLsaBytesPerUpdate = 1400;
  static constexpr std::size_t kBytesPerWrite = 1 << 20;

  void add(const StoredLsa& stored) {
    const lsdb::Key& key = stored.key;
    if (key.domain() != last_key_.domain() || key.area != last_key_.area || key.link != last_key_.link ||
        lsas_.size() + stored.lsa.bytes.size() > kLsaBytesPerUpdate) {
      end_update();
    }
    if (interfaces_ == 0 || key.instance != last_key_.instance) {
      dataplane::append_snapshot_interface(blocks_, key.instance);
      ++interfaces_;
    }
    last_key_ = key;
    const std::size_t start = lsas_.size();
    append(lsas_, stored.lsa.bytes);
    write16(lsas_, start, stored.age | (stored.lsa.do_not_age() ? tlv::kDoNotAge : 0));
    ++label_.lsas;
  }

  void end_update() {
    if (lsas_.empty()) return;
    // The longest OSPFv2 packets are up to 20 bytes too long for IPv4, so those are stored in IPv6.
    const bool ipv4 = last_key_.protocol == Protocol::ospfv2 &&
                      tlv::packet_header_size(Version::v2) + 4 + lsas_.size() <= tlv::max_ip_payload(Family::ipv4);
    const tlv::IpEnds ends = ip_ends_for(ipv4 ? Family::ipv4 : Family::ipv6, last_key_.link);
    const auto store = [this](Bytes frame) {
      dataplane::append_snapshot_packet(blocks_, interfaces_ - 1, label_.taken, frame);
      ++label_.packets;
    };
    dataplane::frame_packet(ends, tlv::build_update({last_key_.protocol, RouterId{}, last_key_.area, ends}, lsas_), 0,
                            store, dataplane::kMaxFrameSize);
    lsas_.clear();
    if (blocks_.size() >= kBytesPerWrite) write_blocks();
  }

  void write_blocks() {
    file_.write_at(written_, blocks_);
    written_ += blocks_.size();
    blocks_.clear();
  }

  AtomicFile file_;
  dataplane::SnapshotLabel label_;
  /// The key of the LSA that was added last. It gives the domain, area and link of the open LS Update.
  lsdb::Key last_key_;
  std::uint32_t interfaces_ = 0;
  Buffer lsas_;
  Buffer blocks_;
  std::uint64_t written_ = 0;
};

}  // namespace

std::uint64_t write_snapshot(const Engine& engine, const std::string& path) {
  return SnapshotWriter(path).write(engine);
}

Timestamp read_snapshot(Engine& engine, const std::string& path) {
  dataplane::CaptureReader reader({path});
  const std::optional<dataplane::SnapshotLabel> label = reader.snapshot_label();
  if (!label) throw InputError(path + ": is a capture, but not a snapshot that weir wrote");

  engine.sync();
  const dataplane::IngestReport before = engine.ingest_report();
  while (const auto frame = reader.next()) engine.feed(*frame);
  engine.sync();
  const dataplane::IngestReport after = engine.ingest_report();

  if (const std::uint64_t found = after.lsas_read - before.lsas_read; found != label->lsas) {
    throw InputError(
        fmt::format("{}: the snapshot is not whole: it holds {} LSAs and should hold {}", path, found, label->lsas));
  }
  // The LSA checksum covers neither the age nor the area, so the packets' checksums must be right too.
  if (!reader.warnings().empty() || after.wrong_ip_checksums != before.wrong_ip_checksums ||
      after.wrong_ospf_checksums != before.wrong_ospf_checksums) {
    throw InputError(path + ": the snapshot is not whole: a block or a checksum is damaged");
  }
  return label->taken;
}

}  // namespace weir
