// Encodes the bodies of opaque LSAs. A body that the dump prints in hexadecimal is copied whole. Otherwise only the
// TLVs that weir acts on are rebuilt.
#include "import/encode.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/traffic_engineering.hpp"

namespace weir::import {
namespace {

Buffer octets_of(const Encoding& lsa) {
  Buffer body;
  for (const Value* line : lsa.fields.all(Field::octets)) {
    std::string digits = line->text;
    std::erase(digits, ' ');
    for (std::size_t at = 0; at < digits.size(); at += 2) {
      append8(body, Value{Field::octets, line->line, digits.substr(at, 2)}.hexadecimal());
    }
  }
  const Value& length = lsa.fields[Field::length];
  if (tlv::Lsa::kHeaderSize + body.size() < length.number())
    throw Unreadable(length.line, "this LSA's bytes are cut short");
  return body;
}

std::optional<tlv::InterfaceIds> interface_ids_of(Values fields) {
  const Value* local = fields.find(Field::interface_id);
  const Value* remote = fields.find(Field::neighbor_interface_id);
  if (local == nullptr || remote == nullptr) return std::nullopt;
  return tlv::InterfaceIds{local->identifier(), remote->identifier()};
}

Buffer te_body(Values fields) {
  Buffer body;
  if (const Value* router = fields.find(Field::te_router))
    tlv::append_tlv(body, tlv::te::kRouterAddress, tlv::words({router->quad()}));
  if (fields.find(Field::link_type) == nullptr) return body;
  tlv::TeLink link{link_type_of(fields[Field::link_type]), fields[Field::link_id].quad()};
  link.interface_ids = interface_ids_of(fields);
  std::vector<float> unreserved;
  for (const Value& value : fields.list()) {
    if (value.field == Field::local_address) link.local_addresses.push_back(Address::ipv4(value.quad()));
    if (value.field == Field::remote_address) link.remote_addresses.push_back(Address::ipv4(value.quad()));
    if (value.field == Field::te_metric) link.metric = value.number();
    if (value.field == Field::bandwidth) link.max_bandwidth = value.bandwidth();
    if (value.field == Field::reservable) link.reservable_bandwidth = value.bandwidth();
    if (value.field == Field::unreserved) unreserved.push_back(value.bandwidth());
    if (value.field == Field::admin_group) link.admin_group = value.number();
  }
  // The first eight values are the priorities of RFC 3630 §2.5.8. Values for further class types may follow them.
  if (unreserved.size() >= 8) std::copy_n(unreserved.begin(), 8, link.unreserved_bandwidth.emplace().begin());
  append(body, tlv::te_link_body(Version::v2, link));
  return body;
}

Buffer extended_link_body(const Encoding& lsa) {
  const Values fields = lsa.fields;
  tlv::v2::ExtendedLinkSpec link{link_type_of(fields[Field::link_type]), fields[Field::link_id].quad(),
                                 fields[Field::link_data].quad(),
                                 shows_shutdown(fields, tlv::extended_link::kShutdown)};
  if (const Value* remote = fields.find(Field::remote_address)) link.remote_address = remote->quad();
  link.interface_ids = interface_ids_of(fields);
  const Buffer whole = tlv::v2::extended_link_lsa(lsa.header, link);
  return {whole.begin() + tlv::Lsa::kHeaderSize, whole.end()};
}

}  // namespace

/// People often scramble the addresses in a dump before sharing it, which also scrambles the Link State ID. So the ID
/// is used only if no other field shows the type.
std::uint8_t opaque_type_of(Values fields) {
  if (const Value* type = fields.find(Field::opaque_type)) return static_cast<std::uint8_t>(type->number(0xff));
  if (fields.find(Field::link_data) != nullptr) return tlv::opaque_type::kExtendedLink;
  if (fields.find(Field::link_id) != nullptr || fields.find(Field::te_router) != nullptr) return tlv::opaque_type::kTe;
  return static_cast<std::uint8_t>(fields[Field::id].identifier() >> 24);
}

Buffer encode_opaque(Encoding& lsa) {
  const std::uint32_t type = lsa.protocol == Protocol::ospfv2 ? lsa.header.id >> 24 : 0;
  Buffer body;
  if (lsa.fields.find(Field::hex) != nullptr) {
    body = octets_of(lsa);
  } else if (type == tlv::opaque_type::kTe) {
    body = te_body(lsa.fields);
  } else if (type == tlv::opaque_type::kExtendedLink && lsa.fields.find(Field::link_type) != nullptr) {
    body = extended_link_body(lsa);
  } else if (const Value* capabilities = lsa.fields.find(Field::capabilities)) {
    tlv::append_tlv(body, tlv::router_info::kInformational, tlv::words({capabilities->number()}));
  }
  if (body.empty() && (type == tlv::opaque_type::kTe || type == tlv::opaque_type::kExtendedLink)) {
    lsa.first_error.emplace(lsa.fields.line(), "this opaque LSA shows none of its TLVs");
  }
  return tlv::build_lsa(version_of(lsa.protocol), lsa.type, lsa.header, body);
}

}  // namespace weir::import
