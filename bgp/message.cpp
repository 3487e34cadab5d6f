#include "bgp/message.hpp"

#include <fmt/core.h>

namespace weir::bgp {
namespace {

constexpr std::size_t kMarkerSize = 16, kMaxMessageSize = 4096, kOpenSize = 10;
constexpr std::uint8_t kVersion = 4, kCapabilitiesParameter = 2, kMultiprotocol = 1, kFourOctetAs = 65;
/// RFC 9552 §5.2.
constexpr std::uint16_t kLinkStateAfi = 16388;
constexpr std::uint8_t kLinkStateSafi = 71;
/// Stands for an AS number that does not fit in two octets.
constexpr std::uint16_t kAsTrans = 23456;

constexpr std::uint8_t kOptional = 0x80, kTransitive = 0x40, kExtendedLength = 0x10;
constexpr std::uint8_t kOrigin = 1, kAsPath = 2, kLocalPref = 5, kReach = 14, kUnreach = 15, kAs4Path = 17;
constexpr std::uint8_t kLinkState = 29;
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

Buffer link_state_capability() {
  return {kMultiprotocol, 4, kLinkStateAfi >> 8, kLinkStateAfi & 0xff, 0, kLinkStateSafi};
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

Buffer address_family() { return {kLinkStateAfi >> 8, kLinkStateAfi & 0xff, kLinkStateSafi}; }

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
  // The first route always fits: the longest NLRI and attribute that weir makes fill a tenth of a message.
  std::size_t count = 0;
  for (; count < routes.size() && (count == 0 || may_join(routes[count])); ++count) append(out, routes[count].nlri);
  write16(out, attributes + 2, static_cast<std::uint32_t>(out.size() - attributes - 4));
  append(out, other_attributes);
  write16(out, attributes - 2, static_cast<std::uint32_t>(out.size() - attributes));
  end_message(out, start);
  return routes.subspan(count);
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
  bool link_state = false;
  for (const auto& [parameter, contents] : *parameters) {
    if (parameter != kCapabilitiesParameter) {
      return Fault{Error::unsupported_parameter,
                   fmt::format("the peer's OPEN has the unknown parameter {}", parameter)};
    }
    const std::optional<TypesAndValues> capabilities = read_options<1>(contents);
    if (!capabilities) return malformed;
    for (const auto& [capability, value] : *capabilities) {
      if (capability != kMultiprotocol && capability != kFourOctetAs) continue;
      if (value.size() != 4) return malformed;
      if (capability == kFourOctetAs) {
        open.as = read32(value, 0);
        open.four_octet_as = true;
      } else if (read16(value, 0) == kLinkStateAfi && read8(value, 3) == kLinkStateSafi) {
        link_state = true;
      }
    }
  }
  if (open.hold_time == 1 || open.hold_time == 2) {
    return Fault{Error::unacceptable_hold_time,
                 fmt::format("the peer's hold time of {} s is below 3 s", open.hold_time)};
  }
  if (open.router == RouterId{}) return Fault{Error::bad_identifier, "the peer's BGP identifier is 0.0.0.0"};
  if (!link_state) {
    return Fault{Error::unsupported_capability, "the peer does not offer BGP-LS (AFI 16388, SAFI 71)",
                 link_state_capability()};
  }
  return open;
}

std::optional<Fault> check_update(Bytes body) {
  const std::size_t withdrawn = read16(body, 0);
  if (4 + withdrawn + read16(body, 2 + withdrawn) <= body.size()) return std::nullopt;
  return Fault{Error::malformed_attribute_list, "the parts of an UPDATE are longer than the message"};
}

void append_open(Buffer& out, const Open& open) {
  Buffer capabilities = link_state_capability();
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
  Buffer reach = address_family();
  append8(reach, address_bits(path.next_hop.family) / 8);
  append(reach, path.next_hop);
  append8(reach, 0);
  const Buffer shared = path_attributes(path);
  std::size_t messages = 0;

  // Sorting brings equal attributes together. Their TLV types also put nodes before links, and links before prefixes.
  auto& routes = changes.announced;
  std::ranges::stable_sort(routes, [](const Route& one, const Route& other) {
    return std::ranges::lexicographical_compare(one.attribute, other.attribute);
  });
  for (std::span<const Route> rest = routes; !rest.empty(); ++messages) {
    Buffer attributes = shared;
    append_attribute(attributes, kOptional, kLinkState, rest.front().attribute);
    rest = append_update(out, kReach, reach, rest, attributes);
  }
  for (std::span<const Route> rest = changes.withdrawn; !rest.empty(); ++messages) {
    rest = append_update(out, kUnreach, address_family(), rest, {});
  }
  return messages;
}

void append_end_of_rib(Buffer& out) { append_update(out, kUnreach, address_family(), {}, {}); }

}  // namespace weir::bgp
