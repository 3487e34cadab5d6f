// The names by which weir shows code points.
#pragma once

#include <string_view>
#include <vector>

#include "tlv/code_points.hpp"
#include "tlv/ids.hpp"

namespace weir::tlv {

/// An LSA type's name, such as `router`, `e-router` or, from an opaque LSA's ID, `extended-link`. Others are `unknown`.
std::string_view lsa_name(Version version, std::uint16_t type, std::uint32_t id);
std::string_view to_string(LinkType type);

}  // namespace weir::tlv

namespace weir {

/// In the order of Protocol.
std::vector<std::string_view> protocol_names();
std::optional<Protocol> parse_protocol(std::string_view name);

}  // namespace weir
