// Reads the configuration's [reflection] table, with its client groups.
#include <set>

#include "base/sort_unique.hpp"
#include "bgp/costs.hpp"
#include "service/config/config_parts.hpp"

namespace weir::service {
namespace {

void read_next_hops(const Setting& list, spf::Reflection& reflection) {
  for (const Setting& item : list.items()) {
    const std::string text = item.text();
    const std::optional<Address> address = Address::parse(text.substr(0, text.find('/')));
    const std::optional<Prefix> prefix = text.find('/') != std::string::npos ? Prefix::parse(text) : std::nullopt;
    if (prefix && prefix->address() == address) {
      reflection.prefixes.push_back(*prefix);
    } else if (address && text.find('/') == std::string::npos) {
      reflection.addresses.push_back(*address);
    } else {
      item.fail("must be an address, or a prefix with no host bits, such as 192.0.2.1 or 192.0.2.0/24");
    }
  }
  if (reflection.addresses.empty() && reflection.prefixes.empty())
    list.fail("is missing: give the BGP next hops, as addresses or as prefixes that hold them");
}

/// The name becomes part of names in the reflector's configuration, which BIRD limits to 64 characters.
std::string read_group_name(const Setting& setting) {
  constexpr std::size_t kLongest = 40;
  std::string name = setting.text();
  const auto is_allowed = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  if (name.size() > kLongest || !std::ranges::all_of(name, is_allowed))
    setting.fail(fmt::format("must be up to {} letters, digits and underscores", kLongest));
  return name;
}

spf::ClientGroup read_client_group(const Setting& table) {
  table.allow({"name", "root", "backup_roots", "instance"});
  spf::ClientGroup group{read_group_name(table["name"]), {table["root"].router_id()}};
  for (const Setting& backup : table["backup_roots"].items()) {
    if (std::ranges::count(group.roots, backup.router_id()) != 0) backup.fail("is already a root of this group");
    group.roots.push_back(backup.router_id());
  }
  table["instance"].read(group.instance, 0, UINT32_MAX);
  return group;
}

/// Watches the group's roots in each domain that may give it costs.
void watch_roots(const Setting& table, const spf::ClientGroup& group, Config& config) {
  const bool has_any_domain = std::ranges::any_of(config.ports, &PortConfig::passive) || config.ports.empty();
  bool is_watched = false;
  for (const Family family : {Family::ipv4, Family::ipv6}) {
    if (!config.bgp.reflection.has_next_hops(family)) continue;
    for (const Protocol protocol : spf::protocols_for(family)) {
      const DomainId domain{group.instance, protocol};
      if (!has_any_domain && std::ranges::count(config.interfaces, domain, &speaker::InterfaceConfig::domain) == 0)
        continue;
      for (const RouterId root : group.roots) config.group_roots.push_back({root, domain, Metrics::enforced});
      is_watched = true;
    }
  }
  if (!is_watched) table["instance"].fail("no interface has this instance, in a protocol that routes to the next hops");
}

}  // namespace

void read_reflection(const Setting& table, Config& config) {
  table.allow({"nexthops", "group"});
  if (!table) return;
  spf::Reflection& reflection = config.bgp.reflection;
  read_next_hops(table["nexthops"], reflection);
  std::map<std::uint32_t, std::string> names_by_community;
  for (const Setting& group_table : table["group"].items()) {
    const spf::ClientGroup& group = reflection.groups.emplace_back(read_client_group(group_table));
    const auto [earlier, is_new] =
        names_by_community.try_emplace(bgp::community_of_group(0, group.name).back(), group.name);
    if (!is_new) {
      group_table["name"].fail(earlier->second == group.name
                                   ? "repeats an earlier group"
                                   : fmt::format("would have the same community as {}: rename one", earlier->second));
    }
    watch_roots(group_table, group, config);
  }
  if (reflection.groups.empty()) table["group"].fail("is missing: give a [[reflection.group]]");
  sort_unique(config.group_roots);
}

}  // namespace weir::service
