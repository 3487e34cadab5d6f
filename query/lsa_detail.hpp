// Decodes an LSA's body for people. Anything that weir does not know is shown in hexadecimal rather than left out.
#pragma once

#include <string>

#include "tlv/lsa.hpp"

namespace weir::query {

/// The body as JSON, on one line.
std::string lsa_detail_json(Protocol protocol, tlv::Lsa lsa, Dialect dialect);
/// The body as indented lines of text.
std::string lsa_detail_text(Protocol protocol, tlv::Lsa lsa, Dialect dialect);

}  // namespace weir::query
