#include "dataplane/packet/reassembler.hpp"

#include <fmt/format.h>

namespace weir::dataplane {
namespace {

bool carries_ospf(const Payload& fragment) {
  if (fragment.fragment.protocol == tlv::kOspfIpProtocol) return true;
  if (fragment.fragment.offset != 0) return false;
  Payload start = fragment;
  start.cut = true;
  return Unwrapper::unwrap_datagram(start, fragment.bytes).kind == Payload::Kind::ospf;
}

bool well_formed(const Payload& fragment) {
  const std::size_t size = fragment.bytes.size();
  return size != 0 && fragment.fragment.offset + size <= kMaxDatagramSize &&
         (!fragment.fragment.more || size % kFragmentUnit == 0);
}

}  // namespace

bool Reassembler::Datagram::agrees_with(const Payload& fragment) const {
  const std::size_t start = fragment.fragment.offset;
  const std::size_t end = start + fragment.bytes.size();
  if (fragment.fragment.more ? size && end > *size : (size && end != *size) || end < bytes.size()) return false;
  for (std::size_t at = start; at < std::min(end, bytes.size()); at += kFragmentUnit) {
    const std::size_t length = std::min(kFragmentUnit, end - at);
    if (have_unit[at / kFragmentUnit] && std::memcmp(&bytes[at], &fragment.bytes[at - start], length) != 0)
      return false;
  }
  return true;
}

bool Reassembler::Datagram::take(const Payload& fragment) {
  const std::size_t start = fragment.fragment.offset;
  const std::size_t end = start + fragment.bytes.size();
  const auto before = std::pair(units, size);
  if (bytes.size() < end) bytes.resize(end);
  std::memcpy(&bytes[start], fragment.bytes.data(), fragment.bytes.size());
  for (std::size_t unit = start / kFragmentUnit; unit * kFragmentUnit < end; ++unit) {
    units += have_unit[unit] ? 0 : 1;
    have_unit[unit] = true;
  }
  if (!fragment.fragment.more) size = end;
  holds_ospf = holds_ospf || carries_ospf(fragment);
  wrong_ip_checksum = wrong_ip_checksum || fragment.wrong_ip_checksum;
  return before != std::pair(units, size);
}

void Reassembler::Datagram::count_loss(Tally& tally, Drop reason) const {
  if (!holds_ospf) return tally.drop(Drop::not_ospf);
  tally.drop(reason, stamp.number,
             [&] { return fmt::format("datagram {} from {}", key.datagram_id, to_string(key.source)); });
}

Payload Reassembler::add(const Payload& fragment, InstanceId instance, FrameStamp stamp, Buffer& whole) {
  const Payload absorbed{.kind = Payload::Kind::absorbed};
  ++tally_.fragments;
  if (!well_formed(fragment)) {
    Payload dropped = fragment;
    dropped.kind = Payload::Kind::dropped;
    dropped.drop = carries_ospf(fragment) ? Drop::malformed_fragment : Drop::not_ospf;
    return dropped;
  }
  evict(stamp.time);
  const Circuit& circuit = fragment.circuit;
  const auto datagram =
      datagram_for({fragment.fragment.datagram_id, fragment.ends.source, fragment.ends.destination,
                    fragment.fragment.protocol, instance, circuit.vni, circuit.vlan, circuit.inner_vlan},
                   fragment, stamp);
  const std::size_t memory_before = datagram->memory();
  if (!datagram->take(fragment)) {
    tally_.drop(Drop::duplicate_fragment);
    return absorbed;
  }
  open_.memory += datagram->memory() - memory_before;
  if (!datagram->complete()) return absorbed;

  ++tally_.datagrams_reassembled;
  datagram->stamp = stamp;
  open_.memory -= datagram->memory();
  finished_.memory += datagram->memory();
  finished_.datagrams.splice(finished_.datagrams.end(), open_.datagrams, datagram);
  whole = datagram->bytes;
  Payload last = fragment;
  last.wrong_ip_checksum = datagram->wrong_ip_checksum;
  return Unwrapper::unwrap_datagram(last, whole);
}

Reassembler::Iterator Reassembler::datagram_for(const Key& key, const Payload& fragment, FrameStamp stamp) {
  if (const auto found = index_.find(key); found != index_.end()) {
    const Iterator datagram = found->second;
    if (datagram->agrees_with(fragment)) return datagram;
    if (!datagram->complete()) give_up(*datagram, Drop::conflicting_fragments);
    erase(datagram);
  }
  const auto datagram = open_.datagrams.insert(open_.datagrams.end(), {key, stamp, fragment.circuit.port});
  open_.memory += datagram->memory();
  index_.emplace(key, datagram);
  return datagram;
}

void Reassembler::erase(Iterator datagram) {
  Queue& queue = datagram->complete() ? finished_ : open_;
  queue.memory -= datagram->memory();
  index_.erase(datagram->key);
  queue.datagrams.erase(datagram);
}

void Reassembler::evict(Timestamp now) {
  const auto overdue = [&](const Queue& queue, std::chrono::seconds lifetime, std::size_t limit) {
    return !queue.datagrams.empty() && (queue.memory > limit || now - queue.datagrams.front().stamp.time >= lifetime);
  };
  const std::size_t finished_limit = memory_limit_ / 8;
  while (overdue(finished_, kMaxLinkDelay, finished_limit)) erase(finished_.datagrams.begin());
  while (overdue(open_, kTimeout, memory_limit_ - finished_limit)) {
    give_up(open_.datagrams.front(), Drop::incomplete_datagram);
    erase(open_.datagrams.begin());
  }
}

void Reassembler::give_up(const Datagram& datagram, Drop reason) {
  datagram.count_loss(tally_, reason);
  if (datagram.holds_ospf) ++given_up_by_port_[datagram.port];
}

std::uint64_t Reassembler::losses(std::uint32_t port, Timestamp now) const {
  const auto given_up = given_up_by_port_.find(port);
  const auto overdue = std::ranges::count_if(open_.datagrams, [&](const Datagram& datagram) {
    return datagram.holds_ospf && datagram.port == port && datagram.stamp.time + kMaxLinkDelay < now;
  });
  return (given_up != given_up_by_port_.end() ? given_up->second : 0) + overdue;
}

Tally Reassembler::tally() const {
  Tally tally = tally_;
  for (const Datagram& datagram : open_.datagrams) datagram.count_loss(tally, Drop::incomplete_datagram);
  return tally;
}

}  // namespace weir::dataplane
