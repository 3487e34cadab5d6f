// The parts that the decoders of LSA bodies share.
#pragma once

#include <functional>
#include <nlohmann/json.hpp>

#include "tlv/address.hpp"
#include "tlv/lsa.hpp"

namespace weir::query::detail {

using Tree = nlohmann::ordered_json;
using BitNames = std::initializer_list<std::pair<std::uint32_t, const char*>>;

std::string hex(Bytes bytes);
/// The names of the bits that are set. Any bits without a name come last, as one number.
Tree bits(std::uint32_t value, BitNames names);
/// Decodes a run of TLVs. decode(tlv, fields) fills in the fields and returns the TLV's name, or null if the TLV is
/// unknown.
Tree tlv_list(Bytes tlvs, const std::function<const char*(tlv::Tlv, Tree&)>& decode);
Tree router_flags(std::uint8_t flags);
Tree router_list(const Sequence<tlv::AttachedRouter>& routers);

// detail_opaque.cpp decodes the bodies of OSPFv2's opaque LSAs, and of the OSPFv3 LSAs that have the same TLVs.
Tree te_tlvs(Bytes body);
Tree router_info_tlvs(Bytes body, Dialect dialect);
Tree extended_link_tlvs(Bytes body, Dialect dialect);
Tree extended_prefix_tlvs(Bytes body);

Tree v2_body(tlv::Lsa lsa, Dialect dialect);
Tree v3_body(Family family, tlv::Lsa lsa, Dialect dialect);

}  // namespace weir::query::detail
