// Classifies a frame for the speaker. Only OSPF that comes directly over the link counts, because a tunnel's contents
// could be from anywhere.
#pragma once

#include "speaker/config.hpp"

namespace weir::dataplane {

struct OnLink {
  enum class Kind : std::uint8_t { other, ospf, address_query };

  Kind kind = Kind::other;
  speaker::Segment segment;
  speaker::MacAddress source_mac{};

  static OnLink of(Bytes frame, std::uint32_t port);
};

}  // namespace weir::dataplane
