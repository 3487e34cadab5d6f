// Reads a network that a scenario lists one [[link]] at a time.
#include <charconv>

#include "testbed/scenario/scenario_reader.hpp"
#include "testbed/topology/random_source.hpp"

namespace weir::emulate {
namespace {

using testbed::LinkKind;
using testbed::NodeId;

/// Reads bits a second, with an optional k, M, G or T. Returns bytes a second, which is the unit of TE LSAs.
float read_bandwidth(const Setting& setting) {
  if (setting.kind != Setting::Kind::text) return static_cast<float>(setting.decimal(0, 1e15) / 8);
  if (const auto bytes = tlv::parse_bandwidth(setting.text())) return *bytes;
  setting.fail("must be bits a second, such as \"100M\" or \"10G\"");
}

class LinkReader {
 public:
  explicit LinkReader(const testbed::Recipe& recipe)
      : network{.protocol = recipe.protocol}, recipe_(recipe), random_(recipe) {
    network.add_customer();
  }

  void read(const Setting& table) {
    table.allow(
        {"routers", "type", "name", "cost", "input_cost", "delay", "pes", "bandwidth", "te_metric", "topologies"});
    std::vector<testbed::Network::Member> members = read_members(table);
    LinkKind kind = members.size() > 2 ? LinkKind::broadcast : recipe_.link_kind;
    table["type"].choose_up_to(kind, LinkKind::nbma);
    if (members.size() > 2 && kind <= LinkKind::point_to_point) table["type"].fail("joins only two routers");
    for (const auto* key : {"name", "input_cost"}) {
      if (table[key] && !is_lan(kind)) table[key].fail("is for a broadcast or nbma link");
    }
    for (const auto* key : {"input_cost", "topologies"}) {
      if (table[key] && network.version() != Version::v2) table[key].fail("has no encoding in OSPFv3");
    }
    std::uint16_t delay = random_.delay_ms();
    table["delay"].read(delay, 1, UINT16_MAX);
    const std::size_t first = network.ends.size();
    attributed_to(table, [&] { network.add_segment(kind, members, delay); });
    if (table["name"]) add_name(table["name"], NodeId(network.nodes.size() - 1));
    const testbed::Network::Attributes attributes = read_attributes(table);
    for (std::size_t end = first; end < network.ends.size() && (attributes.te || !attributes.topologies.empty());
         ++end) {
      if (network.is_router(network.ends[end].node)) network.attributes.emplace(testbed::EndId(end), attributes);
    }
  }

  testbed::Network network;

 private:
  /// Returns one router's value from a setting that is either one value for all the routers or a list with one for
  /// each.
  static Setting one_of(const Setting& setting, std::size_t at, std::size_t count) {
    if (setting.kind != Setting::Kind::list) return setting;
    if (setting.children.size() != count)
      setting.fail(fmt::format("must have one item for each of the {} routers", count));
    return setting.children[at];
  }

  static std::string checked_name(const Setting& setting) {
    std::string name = setting.text();
    const auto allowed = [](unsigned char letter) {
      return std::isalnum(letter) != 0 || std::strchr("._-", letter) != nullptr;
    };
    if (std::isalpha(static_cast<unsigned char>(name[0])) == 0 || !std::ranges::all_of(name, allowed)) {
      setting.fail("a name is a letter, and then letters, digits, dots, dashes and underscores");
    }
    if (name == "all" || name == "busiest")
      setting.fail(fmt::format("'{}' has a meaning in steps, and cannot be a name", name));
    return name;
  }

  void add_name(const Setting& setting, NodeId node) {
    const std::string name = checked_name(setting);
    if (!nodes_.emplace(name, node).second || std::ranges::count(network.pe_names, name) != 0) {
      setting.fail(fmt::format("'{}' is already the name of something else", name));
    }
    network.names.emplace(node, name);
  }

  NodeId router_named(const Setting& setting) {
    const auto known = nodes_.find(setting.text());
    if (known != nodes_.end() && network.is_router(known->second)) return known->second;
    const NodeId router = network.add_node(RouterId{raw(recipe_.first_id) + routers_++});
    add_name(setting, router);
    return router;
  }

  testbed::PeId pe_named(const Setting& setting) {
    const std::string name = checked_name(setting);
    std::vector<std::string>& names = network.pe_names;
    if (nodes_.contains(name)) setting.fail(fmt::format("'{}' is seen by OSPF, so no circuit can cross it", name));
    if (std::ranges::count(names, name) == 0) names.push_back(name);
    if (names.size() > UINT16_MAX) setting.fail("there are more than 65535 PEs");
    return testbed::PeId(std::ranges::find(names, name) - names.begin() + 1);
  }

  std::vector<testbed::Network::Member> read_members(const Setting& table) {
    const std::vector<Setting> routers = table["routers"].items();
    if (routers.size() < 2) table["routers"].fail("must list two routers or more");
    std::vector<testbed::Network::Member> members;
    for (std::size_t at = 0; at < routers.size(); ++at) {
      testbed::Network::Member member{.router = router_named(routers[at]), .cost = 10};
      if (std::ranges::count(members, member.router, &testbed::Network::Member::router) != 0) {
        routers[at].fail(fmt::format("'{}' is there twice", routers[at].string));
      }
      one_of(table["cost"], at, routers.size()).read(member.cost, 1, UINT16_MAX);
      one_of(table["input_cost"], at, routers.size()).read(member.input_cost, 0, UINT16_MAX);
      if (table["pes"]) member.pe = pe_named(one_of(table["pes"], at, routers.size()));
      members.push_back(member);
    }
    return members;
  }

  static testbed::Network::Attributes read_attributes(const Setting& table) {
    testbed::Network::Attributes attributes;
    if (table["bandwidth"] || table["te_metric"]) attributes.te.emplace();
    if (table["te_metric"]) attributes.te->metric = table["te_metric"].number(0, UINT32_MAX);
    if (table["bandwidth"]) {
      const float bandwidth = read_bandwidth(table["bandwidth"]);
      attributes.te->max_bandwidth = attributes.te->reservable_bandwidth = bandwidth;
      attributes.te->unreserved_bandwidth.emplace().fill(bandwidth);
    }
    const Setting topologies = table["topologies"];
    if (topologies && topologies.kind != Setting::Kind::table)
      topologies.fail("must be a table of costs, such as { 32 = 10 }");
    for (const Setting& cost : topologies.children) {
      const auto id =
          Setting{.kind = Setting::Kind::flag, .origin = cost.origin, .key = cost.key, .string = cost.name}.number(1,
                                                                                                                   127);
      attributes.topologies.push_back({static_cast<std::uint8_t>(id), Metric(cost.number(1, UINT16_MAX))});
    }
    // RFC 4915 §3.4: a link's topologies are listed in ascending order.
    std::ranges::sort(attributes.topologies, {}, &tlv::v2::TopologySpec::topology);
    return attributes;
  }

  const testbed::Recipe& recipe_;
  testbed::RandomSource random_;
  std::map<std::string, NodeId> nodes_;
  std::uint32_t routers_ = 0;
};

}  // namespace

testbed::Network read_links(const Setting& links, const testbed::Recipe& recipe) {
  LinkReader reader(recipe);
  if (links.items().empty()) links.fail("is empty");
  for (const Setting& table : links.children) reader.read(table);
  return std::move(reader.network);
}

}  // namespace weir::emulate
