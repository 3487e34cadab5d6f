// Decodes an LSA's body for people. What weir does not know is shown in hexadecimal, never left out.
#pragma once

#include <string>

#include "tlv/lsa.hpp"

namespace weir::query {

/// One line.
std::string lsa_detail_json(Protocol protocol, tlv::Lsa lsa, Dialect dialect);
/// Indented lines.
std::string lsa_detail_text(Protocol protocol, tlv::Lsa lsa, Dialect dialect);

}  // namespace weir::query
