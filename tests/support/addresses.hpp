// Addresses and prefixes from their text.
#pragma once

#include "tlv/address.hpp"

namespace weir::test {

inline Address address(std::string_view text) { return Address::parse(text).value(); }
inline Prefix prefix(std::string_view text) { return Prefix::parse(text).value(); }

}  // namespace weir::test
