#include "bgp/message.hpp"

#include <fmt/core.h>

#include "bgp/costs.hpp"
#include "bgp/link_state_codes.hpp"

namespace weir::bgp {
namespace {

constexpr std::size_t kMarkerSize = 16, kMaxMessageSize = 4096, kOpenSize = 10;
constexpr std::uint8_t kVersion = 4, kCapabilitiesParameter = 2;
constexpr std::uint8_t kMultiprotocol = 1, kGracefulRestart = 64, kFourOctetAs = 65, kAddPath = 69;
constexpr std::uint8_t kReceivesPaths = 1, kSendsPaths = 2;
/// Stands for an AS number that does not fit in two octets.
constexpr std::uint16_t kAsTrans = 23456;

using namespace attribute;
constexpr std::uint8_t kOriginIgp = 0, kAsSequence = 2;
constexpr std::uint32_t kDefaultLocalPref = 100;

/// A capability or an optional parameter, whose length takes one octet or two.
template <std::size_t kLengthSize>
struct Option {
  Bytes bytes;
  static std::size_t size(Bytes rest) {
    return 1 + kLengthSize + (kLengthSize == 1 ? read8(rest, 1) : read16(rest, 1));
  }
  std::uint8_t type() const { return read8(bytes, 0); }
  Bytes value() const { return slice(bytes, 1 + kLengthSize); }
};

using TypesAndValues = std::vector<std::pair<std::uint8_t, Bytes>>;

/// Returns nothing unless the options fill the bytes exactly.
template <std::size_t kLengthSize>
std::optional<TypesAndValues> read_options(Bytes bytes) {
  const Sequence<Option<kLengthSize>> options(bytes);
  if (!options.complete()) return std::nullopt;
  TypesAndValues found;
  for (const auto option : options) found.emplace_back(option.type(), option.value());
  return found;
}

/// Reads an OPEN's optional parameters, in RFC 4271's form or in the extended form of RFC 9072 §2.
std::optional<TypesAndValues> read_parameters(Bytes body) {
  constexpr std::uint8_t kExtendedLengthType = 255;
  const std::size_t length = read8(body, kOpenSize - 1);
  const Bytes rest = slice(body, kOpenSize);
  if (length == 0 || read8(rest, 0) != kExtendedLengthType)
    return length == rest.size() ? read_options<1>(rest) : std::nullopt;
  return std::size_t{3} + read16(rest, 1) == rest.size() ? read_options<2>(slice(rest, 3)) : std::nullopt;
}

/// The AFI and SAFI of a family's unicast routes or, with no family, of BGP-LS.
Buffer address_family(Family family) {
  if (family == Family::none) return {link_state::kAfi >> 8, link_state::kAfi & 0xff, link_state::kSafi};
  return {0, static_cast<std::uint8_t>(family == Family::ipv4 ? 1 : 2), 1};
}

/// Null for an address family that weir does not know.
Offer* offer_of(Open& open, std::uint16_t afi, std::uint8_t safi) {
  if (afi == link_state::kAfi && safi == link_state::kSafi) return &open.link_state;
  return safi != 1 ? nullptr : afi == 1 ? &open.ipv4 : afi == 2 ? &open.ipv6 : nullptr;
}

/// Returns false if the capability has a wrong length.
bool read_capability(std::uint8_t capability, Bytes value, Open& open) {
  if (capability == kFourOctetAs) {
    open.as = read32(value, 0);
    open.four_octet_as = true;
  } else if (capability == kMultiprotocol) {
    if (Offer* offer = offer_of(open, read16(value, 0), read8(value, 3))) offer->is_offered = true;
  } else if (capability == kAddPath) {
    for (std::size_t at = 0; at + 4 <= value.size(); at += 4) {
      Offer* offer = offer_of(open, read16(value, at), value[at + 2]);
      if (offer == nullptr || value[at + 3] > (kReceivesPaths | kSendsPaths)) continue;
      offer->receives_paths = (value[at + 3] & kReceivesPaths) != 0;
      offer->sends_paths = (value[at + 3] & kSendsPaths) != 0;
    }
  }
  return (capability != kFourOctetAs && capability != kMultiprotocol) || value.size() == 4;
}

/// The capabilities that a role cannot do without.
Buffer capabilities_of(Role role) {
  const auto multiprotocol = [](Family family) {
    const Buffer named = address_family(family);
    return Buffer{kMultiprotocol, 4, named[0], named[1], 0, named[2]};
  };
  if (role != Role::reflector) return multiprotocol(Family::none);
  Buffer capabilities = multiprotocol(Family::ipv4);
  append(capabilities, multiprotocol(Family::ipv6));
  append16(capabilities, kAddPath << 8 | 8);
  for (const Family family : {Family::ipv4, Family::ipv6}) {
    append(capabilities, address_family(family));
    append8(capabilities, kSendsPaths);
  }
  return capabilities;
}

std::uint32_t two_octet(std::uint32_t as) { return as > UINT16_MAX ? kAsTrans : as; }

/// Returns the message's offset, for end_message().
std::size_t begin_message(Buffer& out, Type type) {
  const std::size_t start = out.size();
  out.resize(start + kMarkerSize, 0xff);
  append16(out, 0);
  append8(out, raw(type));
  return start;
}

void end_message(Buffer& out, std::size_t start) {
  write16(out, start + kMarkerSize, static_cast<std::uint32_t>(out.size() - start));
}

void append_attribute(Buffer& out, std::uint8_t flags, std::uint8_t type, Bytes value) {
  const bool extended = value.size() > UINT8_MAX;
  append8(out, extended ? flags | kExtendedLength : flags);
  append8(out, type);
  (extended ? append16 : append8)(out, static_cast<std::uint32_t>(value.size()));
  append(out, value);
}

Buffer as_sequence(std::uint32_t as, bool four_octet) {
  Buffer segment{kAsSequence, 1};
  four_octet ? append32(segment, as) : append16(segment, two_octet(as));
  return segment;
}

/// RFC 4760 §3 and RFC 4271 §5.1.2.
Buffer path_attributes(const Path& path) {
  Buffer out;
  append_attribute(out, kTransitive, kOrigin, Buffer{kOriginIgp});
  append_attribute(out, kTransitive, kAsPath, path.internal ? Buffer{} : as_sequence(path.as, path.four_octet_as));
  if (path.internal) {
    append_attribute(out, kTransitive, kLocalPref, Buffer{0, 0, 0, kDefaultLocalPref});
  } else if (!path.four_octet_as && path.as > UINT16_MAX) {
    append_attribute(out, kOptional | kTransitive, kAs4Path, as_sequence(path.as, true));
  }
  return out;
}

/// Appends one UPDATE, and returns the routes that did not go into it. `type` is MP_REACH_NLRI or MP_UNREACH_NLRI, and
/// that attribute holds `head` and then as many NLRI as can share the message. A default route goes alone, since
/// GoBGP 3.10 considers it malformed and discards the whole message.
std::span<const Route> append_update(Buffer& out, std::uint8_t type, Bytes head, std::span<const Route> routes,
                                     Bytes other_attributes) {
  const std::size_t start = begin_message(out, Type::update);
  append32(out, 0);
  const std::size_t attributes = out.size();
  append8(out, kOptional | kExtendedLength);
  append8(out, type);
  append16(out, 0);
  append(out, head);
  const auto may_join = [&](const Route& route) {
    return !route.is_default && !routes.front().is_default && route.attribute == routes.front().attribute &&
           out.size() - start + route.nlri.size() + other_attributes.size() <= kMaxMessageSize;
  };
  // The first route always fits, since the encoders bound their attributes.
  std::size_t count = 0;
  for (; count < routes.size() && (count == 0 || may_join(routes[count])); ++count) append(out, routes[count].nlri);
  write16(out, attributes + 2, static_cast<std::uint32_t>(out.size() - attributes - 4));
  append(out, other_attributes);
  write16(out, attributes - 2, static_cast<std::uint32_t>(out.size() - attributes));
  end_message(out, start);
  return routes.subspan(count);
}

/// Appends the UPDATEs of one address family, and returns their number. `add_own` appends a route's own path
/// attributes.
template <typename AddOwn>
std::size_t append_changes(Buffer& out, const Path& path, Family family, Changes changes, AddOwn add_own) {
  Buffer reach = address_family(family);
  append8(reach, address_bits(path.next_hop.family) / 8);
  append(reach, path.next_hop);
  append8(reach, 0);
  const Buffer shared = path_attributes(path);
  std::size_t messages = 0;

  // Sorting brings equal attributes together. BGP-LS's types also put nodes before links, and links before prefixes.
  auto& routes = changes.announced;
  std::ranges::stable_sort(routes, [](const Route& one, const Route& other) {
    return std::ranges::lexicographical_compare(one.attribute, other.attribute);
  });
  for (std::span<const Route> rest = routes; !rest.empty(); ++messages) {
    Buffer attributes = shared;
    add_own(attributes, rest.front().attribute);
    rest = append_update(out, kReach, reach, rest, attributes);
  }
  for (std::span<const Route> rest = changes.withdrawn; !rest.empty(); ++messages) {
    rest = append_update(out, kUnreach, address_family(family), rest, {});
  }
  return messages;
}

std::string_view name_of(Error error) {
  switch (error) {
    case Error::unsupported_version:
      return "unsupported version";
    case Error::bad_peer_as:
      return "bad peer AS";
    case Error::bad_identifier:
      return "bad BGP identifier";
    case Error::unacceptable_hold_time:
      return "unacceptable hold time";
    case Error::unsupported_capability:
      return "unsupported capability";
    default:
      constexpr std::array kCodes{"unknown error",
                                  "message header error",
                                  "OPEN message error",
                                  "UPDATE message error",
                                  "hold timer expired",
                                  "state machine error",
                                  "cease"};
      const std::size_t code = raw(error) >> 8;
      return kCodes.at(code < kCodes.size() ? code : 0);
  }
}

}  // namespace

std::string to_string(Error error) {
  return fmt::format("{}/{} ({})", raw(error) >> 8, raw(error) & 0xff, name_of(error));
}

std::optional<Fault> check_header(Bytes header) {
  if (std::ranges::count(header.first(kMarkerSize), 0xff) != kMarkerSize) {
    return Fault{Error::not_synchronized, "a message does not start with BGP's marker"};
  }
  const std::size_t length = read16(header, kMarkerSize);
  const std::uint8_t type = read8(header, kMarkerSize + 2);
  constexpr std::array<std::size_t, 5> kMinBodySize{0, kOpenSize, 4, 2, 0};
  const bool known = type != 0 && type < kMinBodySize.size();
  const std::size_t max_length = Type{type} == Type::keepalive ? kHeaderSize : kMaxMessageSize;
  if (length < kHeaderSize + kMinBodySize.at(known ? type : 0) || length > max_length) {
    return Fault{Error::bad_length,
                 fmt::format("a message of type {} has the length {}", type, length),
                 {header[kMarkerSize], header[kMarkerSize + 1]}};
  }
  if (!known) return Fault{Error::bad_type, fmt::format("a message has the unknown type {}", type), {type}};
  return std::nullopt;
}

std::variant<Open, Fault> read_open(Bytes body) {
  if (read8(body, 0) != kVersion) {
    return Fault{
        Error::unsupported_version, fmt::format("the peer speaks BGP version {}", read8(body, 0)), {0, kVersion}};
  }
  Open open{read16(body, 1), read16(body, 3), RouterId{read32(body, 5)}, false};
  const Fault malformed{Error::malformed_open, "the optional parameters of the peer's OPEN have wrong lengths"};
  const std::optional<TypesAndValues> parameters = read_parameters(body);
  if (!parameters) return malformed;
  for (const auto& [parameter, contents] : *parameters) {
    if (parameter != kCapabilitiesParameter) {
      return Fault{Error::unsupported_parameter,
                   fmt::format("the peer's OPEN has the unknown parameter {}", parameter)};
    }
    const std::optional<TypesAndValues> capabilities = read_options<1>(contents);
    if (!capabilities) return malformed;
    for (const auto& [capability, value] : *capabilities) {
      if (!read_capability(capability, value, open)) return malformed;
    }
  }
  if (open.hold_time == 1 || open.hold_time == 2) {
    return Fault{Error::unacceptable_hold_time,
                 fmt::format("the peer's hold time of {} s is below 3 s", open.hold_time)};
  }
  if (open.router == RouterId{}) return Fault{Error::bad_identifier, "the peer's BGP identifier is 0.0.0.0"};
  return open;
}

std::optional<Fault> check_offers(const Open& open, Role role) {
  const bool is_reflector = role == Role::reflector;
  if (is_reflector ? open.takes_costs(Family::ipv4) || open.takes_costs(Family::ipv6) : open.link_state.is_offered)
    return std::nullopt;
  return Fault{Error::unsupported_capability,
               is_reflector ? "the peer does not offer to receive IPv4 or IPv6 with ADD-PATH"
                            : "the peer does not offer BGP-LS (AFI 16388, SAFI 71)",
               capabilities_of(role)};
}

std::optional<Fault> check_update(Bytes body) {
  const std::size_t withdrawn = read16(body, 0);
  if (4 + withdrawn + read16(body, 2 + withdrawn) <= body.size()) return std::nullopt;
  return Fault{Error::malformed_attribute_list, "the parts of an UPDATE are longer than the message"};
}

void append_open(Buffer& out, const Open& open, Role role) {
  Buffer capabilities = capabilities_of(role);
  // Some speakers send End-of-RIB only to a peer with this capability. With no address family in it, it asks them to
  // keep nothing for weir (RFC 4724 §3).
  if (role == Role::feed) append(capabilities, Buffer{kGracefulRestart, 2, 0, 0});
  if (open.four_octet_as) {
    append16(capabilities, kFourOctetAs << 8 | 4);
    append32(capabilities, open.as);
  }
  const std::size_t start = begin_message(out, Type::open);
  append8(out, kVersion);
  append16(out, two_octet(open.as));
  append16(out, open.hold_time);
  append32(out, raw(open.router));
  append8(out, static_cast<std::uint32_t>(2 + capabilities.size()));
  append8(out, kCapabilitiesParameter);
  append8(out, static_cast<std::uint32_t>(capabilities.size()));
  append(out, capabilities);
  end_message(out, start);
}

void append_keepalive(Buffer& out) { end_message(out, begin_message(out, Type::keepalive)); }

void append_notification(Buffer& out, const Fault& fault) {
  const std::size_t start = begin_message(out, Type::notification);
  append16(out, raw(fault.error));
  append(out, fault.data);
  end_message(out, start);
}

std::size_t append_updates(Buffer& out, const Path& path, Changes changes) {
  return append_changes(out, path, Family::none, std::move(changes), [](Buffer& attributes, Bytes tlvs) {
    append_attribute(attributes, kOptional, kLinkState, tlvs);
  });
}

std::size_t append_cost_updates(Buffer& out, const Path& path, Family family, const Changes& changes) {
  const auto of_family = [family](std::span<const Route> routes) {
    std::vector<Route> chosen;
    for (const Route& route : routes) {
      if (family_of(route) == family) chosen.push_back({{route.nlri.begin() + 1, route.nlri.end()}, route.attribute});
    }
    return chosen;
  };
  // Nothing is forwarded by these routes, so where the session has no address of their family, one is made up:
  // 192.0.0.8, the dummy address of RFC 7600, or an address in the discard prefix of RFC 6666.
  Path of_costs = path;
  if (path.next_hop.family != family)
    of_costs.next_hop =
        family == Family::ipv4 ? Address::ipv4(0xc0000008) : Address{Family::ipv6, {0x01000000, 0, 0, 1}};
  return append_changes(out, of_costs, family, {of_family(changes.announced), of_family(changes.withdrawn)},
                        [](Buffer& attributes, Bytes own) { append(attributes, own); });
}

void append_end_of_rib(Buffer& out, Family family) {
  if (family != Family::ipv4) return static_cast<void>(append_update(out, kUnreach, address_family(family), {}, {}));
  // For IPv4 it is the shortest UPDATE (RFC 4724 §2).
  const std::size_t start = begin_message(out, Type::update);
  append32(out, 0);
  end_message(out, start);
}

}  // namespace weir::bgp
