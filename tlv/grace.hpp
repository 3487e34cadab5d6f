// A view of the grace-LSA, by which a router announces its graceful restart (RFC 3623 appendix A,
// RFC 5187 §2).
#pragma once

#include "tlv/lsa.hpp"

namespace weir::tlv {

struct GraceLsa {
  Lsa lsa;

  /// True for a grace-LSA. It reads only the LSA's header.
  static bool is(Version version, Lsa lsa) {
    if (version == Version::v3) return lsa.type(version) == v3_type::kGrace;
    return lsa.type(version) == v2_type::kLinkOpaque && lsa.opaque_type() == opaque_type::kGrace;
  }

  /// How much of the grace period was left when the LSA had the age in its header. An LSA that gives no period gets the
  /// longest that RFC 3623 §2.1 allows.
  std::chrono::seconds time_left() const {
    constexpr std::uint32_t kLongest = 1800;
    const std::uint32_t period = std::min<std::uint32_t>(word(grace::kPeriod).value_or(kLongest), kMaxAge);
    return std::chrono::seconds(period - std::min<std::uint32_t>(period, lsa.age()));
  }
  /// The restarting router's address on the link. OSPFv2 gives it on every network that may have more than two routers.
  std::optional<std::uint32_t> interface_address() const { return word(grace::kInterfaceAddress); }

 private:
  std::optional<std::uint32_t> word(std::uint16_t type) const {
    const auto found = find_tlv(Tlvs(lsa.body()), type);
    return found && found->size() == 4 ? std::optional(read32(*found, 0)) : std::nullopt;
  }
};

}  // namespace weir::tlv
