// The commands that print the database on each vendor's router, for messages that tell the user what to run.
#include <fmt/format.h>

#include "import/dump.hpp"

namespace weir::import {
namespace {

/// The command's keyword for each LsaKind, in the enum's order. It is empty if the OSPF version has no such LSA.
using WordsByKind = std::array<std::string_view, raw(LsaKind::opaque) + 1>;
constexpr WordsByKind kCiscoV2{"router",        "network", "summary", "asbr-summary", "external",
                               "nssa-external", "",        "",        "opaque-area"};
constexpr WordsByKind kCiscoV3{
    "router", "network", "inter-area prefix", "inter-area router", "external", "nssa-external",
    "link",   "prefix",  "ext-router"};
constexpr WordsByKind kHuaweiV2{"router", "network", "summary", "asbr", "ase", "nssa", "", "", "opaque-area"};
constexpr WordsByKind kHuaweiV3{"router", "network", "inter-prefix", "inter-router", "external",
                                "nssa",   "link",    "intra-prefix", "e-router"};

/// Returns an empty keyword for a vendor that prints every kind of LSA with one command.
std::string_view word_for(Vendor vendor, bool v2, LsaKind kind) {
  if (vendor == Vendor::huawei) return (v2 ? kHuaweiV2 : kHuaweiV3)[raw(kind)];
  if (vendor == Vendor::cisco || (vendor == Vendor::frr && v2)) return (v2 ? kCiscoV2 : kCiscoV3)[raw(kind)];
  return {};
}

std::string command(Vendor vendor, bool v2, std::string_view word, std::string_view further = {}) {
  switch (vendor) {
    case Vendor::bird:
      return "`show ospf state all`";
    case Vendor::junos:
      return fmt::format("`show ospf{} database detail | no-more`", v2 ? "" : "3");
    case Vendor::huawei:
      return fmt::format("`display ospf{} lsdb {}`{}", v2 ? "" : "v3", word, further);
    case Vendor::frr:
      return v2 ? fmt::format("`show ip ospf database {}`{}", word, further) : "`show ipv6 ospf6 database detail`";
    case Vendor::cisco:
      break;
  }
  return fmt::format("`show {} database {}`{} ({}on NX-OS add `detail`)", v2 ? "ip ospf" : "ospfv3", word, further,
                     v2 ? "on IOS XR leave out `ip`; " : "");
}

}  // namespace

std::string command_for(Vendor vendor, Protocol protocol, LsaKind kind) {
  const bool v2 = protocol == Protocol::ospfv2;
  return command(vendor, v2, word_for(vendor, v2, kind));
}

std::string commands_for_routes(Vendor vendor, Protocol protocol) {
  const bool v2 = protocol == Protocol::ospfv2;
  std::vector<std::string_view> words;
  for (std::uint8_t kind = raw(LsaKind::network); kind < raw(LsaKind::opaque); ++kind) {
    const std::string_view word = word_for(vendor, v2, LsaKind{kind});
    if (!word.empty()) words.push_back(word);
  }
  return command(vendor, v2, word_for(vendor, v2, LsaKind::router),
                 fmt::format(", and the same with `{}`", fmt::join(words, "`, `")));
}

}  // namespace weir::import
