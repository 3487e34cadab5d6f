#include "dataplane/packet/instance_map.hpp"

#include <fmt/format.h>

#include "base/input_error.hpp"
#include "dataplane/packet/frame.hpp"

namespace weir::dataplane {
namespace {

constexpr std::uint32_t kMaxVni = 0xffffff;

[[noreturn]] void reject(std::string_view rule, std::string_view fault) {
  throw InputError(fmt::format("instance rule `{}`: {}", rule, fault));
}

std::uint32_t parse_number(std::string_view rule, std::string_view text, std::string_view what, std::uint32_t minimum,
                           std::uint32_t maximum) {
  const auto value = parse_whole<std::uint32_t>(text);
  if (!value || *value < minimum || *value > maximum) {
    reject(rule, fmt::format("{} must be a number from {} to {}, not `{}`", what, minimum, maximum, text));
  }
  return *value;
}

std::uint32_t parse_vlan(std::string_view rule, std::string_view text) {
  const std::size_t dot = text.find('.');
  const std::uint32_t outer = parse_number(rule, text.substr(0, dot), "a VLAN", 1, kMaxVlan);
  if (dot == std::string_view::npos) return outer;
  return pair_number(outer, parse_number(rule, text.substr(dot + 1), "a VLAN", 1, kMaxVlan));
}

}  // namespace

std::string to_string(const Circuit& circuit) {
  std::string text = fmt::format("port:{}", circuit.port);
  if (circuit.vni != Circuit::kNoVni) text += fmt::format(" vni:{}", circuit.vni);
  if (circuit.vlan != 0) text += fmt::format(" vlan:{}", circuit.vlan);
  if (circuit.inner_vlan != 0) text += fmt::format(".{}", circuit.inner_vlan);
  return text;
}

void InstanceMap::add(std::string_view rule) {
  const std::size_t colon = rule.find(':');
  const std::size_t equals = rule.find('=', colon);
  const std::string_view kind = rule.substr(0, colon);
  if ((kind != "vlan" && kind != "vni" && kind != "port") || (kind != rule && equals == std::string_view::npos)) {
    reject(rule, "write vlan, vni or port, alone or as in vlan:100=1, vlan:100.20=2, vni:5000=3 or port:0=4");
  }
  if (kind == rule) {
    (kind == "vlan" ? each_vlan_ : kind == "vni" ? each_vni_ : each_port_) = true;
    return;
  }
  const std::string_view value = rule.substr(colon + 1, equals - colon - 1);
  const auto key = kind == "vlan"  ? std::pair(Label::vlan, parse_vlan(rule, value))
                   : kind == "vni" ? std::pair(Label::vni, parse_number(rule, value, "a VNI", 0, kMaxVni))
                                   : std::pair(Label::port, parse_number(rule, value, "a port", 0, UINT32_MAX));
  const InstanceId instance{parse_number(rule, rule.substr(equals + 1), "an instance", 0, UINT32_MAX)};
  const InstanceId existing = rules_.emplace(key, instance).first->second;
  if (existing != instance)
    reject(rule, fmt::format("{} is already instance {}", rule.substr(0, equals), raw(existing)));
}

std::optional<InstanceId> InstanceMap::find(Label label, std::uint32_t value) const {
  const auto found = rules_.find({label, value});
  return found == rules_.end() ? std::nullopt : std::optional(found->second);
}

InstanceId InstanceMap::instance_of(const Circuit& circuit) const {
  const std::uint32_t tags = circuit.inner_vlan != 0 ? pair_number(circuit.vlan, circuit.inner_vlan) : circuit.vlan;
  if (!rules_.empty()) {
    if (const auto found = find(Label::vni, circuit.vni)) return *found;
    if (const auto found = find(Label::vlan, tags)) return *found;
    if (const auto found = find(Label::vlan, circuit.vlan)) return *found;
    if (const auto found = find(Label::port, circuit.port)) return *found;
  }
  if (each_vni_ && circuit.vni != Circuit::kNoVni) return InstanceId{circuit.vni};
  if (each_vlan_ && tags != 0) return InstanceId{tags};
  return each_port_ ? InstanceId{circuit.port} : InstanceId::common;
}

bool InstanceMap::can_map_to(std::uint32_t port, InstanceId instance) const {
  for (const auto& [label, mapped] : rules_) {
    if (label.first != Label::port && mapped == instance) return true;
  }
  if (const auto found = find(Label::port, port)) return *found == instance;
  const std::uint32_t number = raw(instance);
  return (each_vni_ && number <= kMaxVni) || (each_vlan_ && number != 0 && number <= pair_number(kMaxVlan, kMaxVlan)) ||
         instance == instance_of({.port = port});
}

}  // namespace weir::dataplane
