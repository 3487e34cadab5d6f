#include "import/phrases.hpp"

#include <map>

#include "import/pattern.hpp"

namespace weir::import {
namespace {

using enum Phrase::Role;
using enum Vendor;
constexpr Protocol kV2 = Protocol::ospfv2, kV3 = Protocol::ospfv3;

/// The first phrase that matches wins, so put a specific pattern before a more general one. However, all patterns that
/// begin with a literal character are tried before those that begin with a word or a wildcard. A body pattern that
/// captures no field is there only to keep its line from being reported as not understood.
const std::vector<Phrase>& phrases() {
  static const std::vector<Phrase> all{
      // Cisco IOS, IOS XE, IOS XR and NX-OS. FRRouting's ospfd and Huawei's OSPFv3 print many of the same lines.
      {"OSPF Router with ID ({local_router}) (Process ID {process},? VRF {vrf})", heading, cisco, kV2},
      {"OSPF Router with ID ({local_router}) (Process ID {process}) (VRF {vrf})", heading, cisco, kV2},
      {"OSPF Router with ID ({local_router}) (Process ID {process})*", heading, cisco, kV2},
      {"OSPFv3 Router with ID ({local_router}) (Process ID {process},? VRF {vrf})", heading, cisco, kV3},
      {"OSPFv3 Router with ID ({local_router}) (Process ID {process})*", heading, cisco, kV3},
      {"OSPFv3 {process} address-family {family} vrf {vrf} (router-id {local_router})", heading, cisco, kV3},
      {"OSPFv3 {process} address-family {family} (router-id {local_router})", heading, cisco, kV3},
      {"{title*} Link States (Area {area}*", heading},
      {"{title*} Link States (I/F * Area {area}*", heading},
      {"{title*} Link States", heading},
      {"Link ID ADV Router Age Seq*", headers},
      {"ADV Router Age Seq*", headers},
      {"LSA Type Count Delete*", counts},
      {"LS age: {age*}", start},
      {"LS Type: {type*} (Interface*"},
      {"LS Type: {type*}"},
      {"Link State ID: {id}*", distinctive_body},
      {"Advertising Router: {router}"},
      {"LS Seq Number: {sequence}", distinctive_body},
      {"Checksum: {checksum}"},
      {"Length: {length}"},
      {"Options: {options*}"},
      {"Area Border Router{border!}"},
      {"AS Boundary Router{boundary!}"},
      {"AS Border Router{boundary!}"},
      {"Virtual Link End-?point{virtual_endpoint!}"},
      {"Unconditional NSSA translator{translator!}"},
      {"Exception Flag*"},
      {"Adv Router is *"},
      {"Number of Links: {count}"},
      {"{link!}Link connected to:? {link_type*}", distinctive_body},
      {"(Link ID) *: {link_id}", distinctive_body},
      {"(Link Data) *: {link_data}", distinctive_body},
      {"Number of * metrics: *"},
      {"TOS:? {topology} Metrics?: {metric}"},
      {"MTID:? {topology} Metrics?: {metric}"},
      {"TOS: {topology}"},
      {"MTID: {topology}"},
      {"Link Metric: {metric}"},
      {"Local Interface ID: {interface_id}"},
      {"Neighbor * Interface ID: {neighbor_interface_id}"},
      {"Neighbor * Router ID: {link_id}"},
      {"Network Mask: {mask}"},
      {"Attached Router:? {attached}", distinctive_body},
      {"Metric Type: {metric_type}*"},
      {"Metric: {metric}"},
      {"Forward Address: {forwarding}"},
      {"Forwarding-? Address: {forwarding}"},
      {"External Route Tag: {tag}"},
      {"Destination Router ID: {destination}"},
      {"Router Priority: *"},
      {"Link-? Local Address: {link_local}"},
      {"Number of Prefixe?s?: {count}"},
      {"Prefix Address: {prefix}"},
      {"Prefix Length: {prefix_length}, Options: {prefix_options*}, Metric: {metric}*"},
      {"Prefix Length: {prefix_length}, Options: {prefix_options*}"},
      {"Referenced LSA? Type: {referenced_type}"},
      {"Referenced Link State ID: {referenced_id}"},
      {"Referenced * Router: *"},
      {"Opaque-? Type:? {opaque_type}*"},
      {"MPLS TE router ID: {te_router}"},
      {"Link-? ID: *: {link_id}"},
      {"Link-type: {link_type*}"},
      {"Link-ID: {link_id}"},
      {"Link Data: {link_data}"},
      {"Interface Address: Interface Address: {local_address}"},
      {"Interface Address: {local_address}"},
      {"Neighbor Address: {remote_address}"},
      {"Remote Interface Address: {remote_address}"},
      {"Remote Interface ID: {neighbor_interface_id}"},
      {"Local (Out) Id: {interface_id} Remote (In) Id: {neighbor_interface_id}"},
      {"Admin Metric: {te_metric}"},
      {"Maximum bandwidth: {bandwidth}*"},
      {"Maximum reservable bandwidth: {reservable}*"},
      {"Maximum reservable bandwidth global: {reservable}*"},
      {"Priority {_}: {unreserved} Priority {_}: {unreserved}"},
      {"Affinity Bit: {admin_group*}"},
      {"All capability bits: {capabilities}"},
      {"Sub-TLV Type: {sub_tlv}, *"},
      {"Unknown Sub-?TLV:? Type =? {sub_tlv},? Length =? 0*"},

      // FRRouting's ospfd.
      {"OSPF Router with ID ({local_router})", heading, frr, kV2},
      {"VRF Name: {vrf}", heading, frr},
      {"LS Flags: *"},
      {"Flags: 0x{bits}*"},
      {"NSSA: Forward Address: {forwarding}"},
      {"Router-Address: {te_router}"},
      {"Local Interface IP Address(es): *\n#0: {local_address}"},
      {"Remote Interface IP Address(es): *\n#0: {remote_address}"},
      {"Remote Interface Address Sub-TLV: *\nAddress: {remote_address}"},
      {"Link Local ID: {interface_id}"},
      {"Link Remote ID: {neighbor_interface_id}"},
      {"Traffic Engineering Metric: {te_metric}"},
      {"[{_}]: {unreserved} (Bytes/sec), [{_}]: {unreserved} (Bytes/sec)"},
      {"Resource class/color: {admin_group}"},
      {"Router Capabilities: {capabilities}"},
      {"Unknown TLV: [type({sub_tlv}), length(0x0)]"},

      // FRRouting's ospf6d.
      {"{title*} Scoped Link State Database (*Area {area})", heading, frr, kV3},
      {"{title*} Scoped Link State Database", heading, frr, kV3},
      {"Type LSId AdvRouter Age *", headers, frr, kV3},
      {"Age: {age} Type: {type*}", start, frr, kV3},
      {"LS Sequence Number: {sequence}", distinctive_body},
      {"CheckSum: {checksum} Length: {length}"},
      {"Bits: {letters} Options: {options*}"},
      {"Bits: {letters}"},
      {"{link!}Type: {link_type} Metric: {metric}", distinctive_body},
      {"Interface ID: {interface_id}"},
      {"Priority: {_} Options: {options*}"},
      {"Reference: {referenced_type} Id: {referenced_id} Adv: {_}"},
      {"Prefix Options: {prefix_options*}"},
      {"Tag: {tag}"},
      {"Unknown contents:{hex!}"},

      // Junos.
      {"OSPF3 *database*Area {area}", heading, junos, kV3},
      {"OSPF3 {title*} SCOPE link state database", heading, junos, kV3},
      {"OSPF *database, *Area {area}", heading, junos, kV2},
      {"OSPF {title*} SCOPE link state database", heading, junos, kV2},
      {"Instance: {vrf}", heading, junos},
      {"Prefix Path Route NH*", routes, junos},
      {"Type ID Adv Rtr Seq Age*", heading, junos},
      {"{type} {id} {router} 0x{sequence} {age} {options} 0x{checksum} {length}", header_row, junos, kV2},
      {"{type} {id} {router} 0x{sequence} {age} 0x{checksum} {length}", header_row, junos, kV3},
      {"bits {bits}, link count {count}"},
      {"bits {bits}, Options {options}"},
      {"{link!}id {link_id}, data {link_data}, Type {link_type} (*", distinctive_body},
      {"Topology count: {_}, Default metric: {metric}"},
      {"TOS count:? {_}, TOS 0 metric {metric}"},
      {"Topology * (ID {topology}) -> Metric: {metric}"},
      {"Topology * (ID {topology})"},
      {"{link_end!}Type: {_}, Node ID: *"},
      {"Metric: {_}, *directional"},
      {"{link!}Type {link_type} ({_}), Metric {metric}", distinctive_body},
      {"Loc-If-Id {interface_id}, Nbr-If-Id {neighbor_interface_id}, Nbr-Rtr-Id {link_id}", distinctive_body},
      {"mask {mask}"},
      {"Type: {metric_type}, Metric: {metric}, Fwd addr: {forwarding}, Tag: {tag}"},
      {"Options 0x{_}, Priority *"},
      {"Options {options}"},
      {"Ref-lsa-type {referenced_type}, Ref-lsa-id {referenced_id}, Ref-router-id {_}"},
      {"Prefix-count {count}"},
      {"Prefix-options {prefix_options}, Metric {metric}, Type {metric_type}, Fwd addr:? {forwarding}*"},
      {"Prefix-options {prefix_options}, Metric {metric}, Type {metric_type}*"},
      {"Prefix-options {prefix_options}, Metric {metric}"},
      {"Prefix {prefix} Prefix-options {prefix_options}"},
      {"Prefix:? {prefix}"},
      {"Fwd addr:? {forwarding}*"},
      {"Dest-router-id {destination},*Metric {metric}*"},
      {"{link_local}\nOptions 0x{_}, Priority *"},
      {"Opaque LSA"},
      {"Aging timer *"},
      {"Last changed *"},
      {"RtrAddr (1), length 4:\n{te_router}"},
      {"Link Type (1), length 1:\n{link_type}"},
      {"Link ID (2), length 4:\n{link_id}"},
      {"Link Data (3), length 4:\n{link_data}"},
      {"LocIfAdr (3), length *\n{local_address}"},
      {"RemIfAdr (4), length *\n{remote_address}"},
      {"TEMetric (5), length 4:\n{te_metric}"},
      {"MaxBW (6), length 4:\n{bandwidth}"},
      {"MaxRsvBW (7), length 4:\n{reservable}"},
      {"Priority {_}, {unreserved}"},
      {"Color (9), length 4:\n{admin_group}"},
      {"Local {interface_id}, Remote {neighbor_interface_id}"},
      {"* (8), length 4:\n{remote_address}"},
      {"* ({sub_tlv}), length 0*"},

      // Huawei.
      {"OSPF Process {process} with Router ID {local_router}", heading, huawei, kV2},
      {"OSPFv3 Router with ID ({local_router}) (Process {process})", heading, huawei, kV3},
      {"Area: {area}", heading, huawei},
      {"{title*}-LSA (Area {area})", heading, huawei},
      {"{title*}-LSA (Interface *)", heading, huawei},
      {"Type LinkState ID AdvRouter *", headers, huawei},
      {"Link State ID Origin Router *", headers, huawei},
      {"Type: {type}\nLs id: {id}", start, huawei, kV2},
      {"Adv rtr: {router}", distinctive_body},
      {"Originating Router: {router}"},
      {"Len: {length}"},
      {"seq#: {sequence}", distinctive_body},
      {"chksum: {checksum}"},
      {"Link count: {count}"},
      {"{link!}Link ID: {link_id}\nData: {link_data}", distinctive_body},
      {"Link ID: {link_id}"},
      {"Link Type: {link_type*}"},
      {"Net mask: {mask}"},
      {"E type: {metric_type}"},
      {"Remote Address: {remote_address}"},
      {"Opaque lsa information:{hex!}"},

      // Any vendor: the names of the Graceful-Link-Shutdown sub-TLV in RFC 8379 and in its drafts.
      {"*Graceful-? Link-? Shutdown{shutdown!}*"},
      {"*Graceful-? Shutdown{shutdown!}*"},
      {"*Link-? Overload{shutdown!}*"},
  };
  return all;
}

struct Compiled {
  const Phrase* phrase;
  std::vector<Pattern> lines;
};

/// Indexes the patterns by Pattern::first_letter(), so that a line is tried against only a few of them.
std::map<char, std::vector<Compiled>> compile() {
  std::map<char, std::vector<Compiled>> index;
  for (const Phrase& phrase : phrases()) {
    const std::size_t line_feed = phrase.text.find('\n');
    Compiled compiled{&phrase, {Pattern(phrase.text.substr(0, line_feed))}};
    if (line_feed != std::string_view::npos) compiled.lines.emplace_back(phrase.text.substr(line_feed + 1));
    index[compiled.lines.front().first_letter()].push_back(compiled);
  }
  return index;
}

}  // namespace

Match match_phrase(std::span<const Line> lines) {
  static const std::map<char, std::vector<Compiled>> index = compile();
  Match found;
  for (const char letter : {lower_case(Pattern::skip_blanks(lines.front().text).substr(0, 1))[0], '\0'}) {
    const auto candidates = index.find(letter);
    if (candidates == index.end()) continue;
    for (const auto& [phrase, patterns] : candidates->second) {
      std::size_t at = 0;
      while (at < patterns.size() && at < lines.size() &&
             patterns[at].match(lines[at].text, lines[at].number, found.values))
        ++at;
      if (at == patterns.size()) return {phrase, at, std::move(found.values)};
      found.values.clear();
    }
  }
  return found;
}

}  // namespace weir::import
