// Reads a scenario's [topology]: a shape, a GraphML file, or a capture.
#include "testbed/scenario/scenario_reader.hpp"

namespace weir::emulate {
namespace {

using testbed::Network;
using testbed::Recipe;

enum class ShapeName : std::uint8_t { grid, random, hub, overlay, l3vpn };

/// Refuses every key that is not in `used`, because it would have no effect with this source.
void refuse_all_but(const Setting& table, std::vector<std::string_view> used, std::string_view source) {
  used.emplace_back("delay");
  for (const Setting& child : table.children) {
    if (child && std::ranges::count(used, child.name) == 0) child.fail(fmt::format("does not go with {}", source));
  }
}

testbed::Provider read_provider(const Setting& table, std::uint32_t sites, ShapeName shape) {
  testbed::Provider provider{.sites = sites, .reuses_ids = table["reuse_ids"].is_true()};
  // Each customer needs a VLAN or a pair of VLANs, and in an overlay it needs at least two sites.
  table["customers"].read(
      provider.customers, 1,
      std::min(shape == ShapeName::overlay ? sites / 2 : sites, dataplane::kMaxVlan * dataplane::kMaxVlan));
  table["pes"].read(provider.pes, 1, UINT16_MAX);
  if (table["dual_homed"]) provider.dual_homed = table["dual_homed"].decimal(0, 100) / 100;
  return provider;
}

Network read_shape(const Setting& table, const Recipe& recipe) {
  ShapeName shape{};
  table["shape"].choose(shape, {"grid", "random", "hub", "overlay", "l3vpn"});
  std::vector<std::string_view> used{"shape", "routers", "link_type", "first_id"};
  if (shape == ShapeName::hub) used.emplace_back("hubs");
  if (shape >= ShapeName::overlay) used.insert(used.end(), {"customers", "pes", "dual_homed", "reuse_ids"});
  refuse_all_but(table, used, "the shape " + table["shape"].string);
  const auto routers =
      static_cast<std::uint32_t>(table["routers"].number(testbed::kLeastRouters, testbed::kMostRouters));
  if (shape >= ShapeName::overlay) {
    return (shape == ShapeName::overlay ? testbed::overlay : testbed::l3vpn)(read_provider(table, routers, shape),
                                                                             recipe);
  }
  std::uint32_t hubs = 0;
  table["hubs"].read(hubs, 2, routers);
  return testbed::generate(testbed::Shape{raw(shape)}, routers, recipe, hubs);
}

/// Returns read(). An error about the file is reported with the scenario's line that names the file.
template <typename Read>
Network from_file(const Setting& path, Read read) try {
  return read();
} catch (const std::runtime_error& error) {
  const std::string_view text = error.what();
  if (path.kind == Setting::Kind::flag || text.starts_with(path.origin.substr(0, path.origin.rfind(':') + 1))) throw;
  path.fail(text);
}

}  // namespace

Network read_network(const Setting& top, Recipe recipe, std::optional<Protocol> protocol, CaptureLoader read_capture) {
  const Setting table = top["topology"];
  table.allow({"shape", "graphml", "capture", "routers", "hubs", "customers", "pes", "dual_homed", "reuse_ids",
               "link_type", "delay", "first_id", "area", "instance", "instance_rules"});
  table["link_type"].choose_up_to(recipe.link_kind, testbed::LinkKind::nbma);
  table["delay"].read(recipe.delay_ms, 1, UINT16_MAX);
  if (table["first_id"]) recipe.first_id = table["first_id"].router_id();
  if (table["capture"]) {
    if (top["link"]) top["link"].fail("does not go with a capture");
    refuse_all_but(table, {"capture", "area", "instance", "instance_rules"}, "a capture");
    return from_file(table["capture"], [&] { return read_capture(table, recipe, protocol); });
  }
  Network network = attributed_to(table, [&] {
    if (top["link"]) {
      refuse_all_but(table, {"link_type", "first_id"}, "[[link]]");
      return read_links(top["link"], recipe);
    }
    if (table["graphml"]) {
      refuse_all_but(table, {"graphml", "link_type", "first_id"}, "graphml");
      const Setting path = table["graphml"];
      return from_file(path, [&] { return testbed::read_graphml(path.path(), recipe); });
    }
    if (!table["shape"]) table.fail("is missing its source: give shape, graphml or capture, or list each [[link]]");
    return read_shape(table, recipe);
  });
  // A router's ID is also its loopback address, so it must be a unicast address.
  constexpr std::uint32_t kFirstUnicast = 1U << 24, kFirstMulticast = 224U << 24;
  const auto unfit = [&](const Network::Node& node) {
    return node.role == Network::Node::Role::router &&
           (raw(node.id) < kFirstUnicast || raw(node.id) >= kFirstMulticast);
  };
  if (std::ranges::any_of(network.nodes, unfit))
    table["first_id"].fail("the routers' IDs must be from 1.0.0.0 to 223.255.255.255");
  return network;
}

}  // namespace weir::emulate
