// Writes the flags of `weir run` into the settings that were read from the file, so that a flag overrides the file.
#include "service/config/config_parts.hpp"

namespace weir::service {
namespace {

using Kind = Setting::Kind;

void put_value(Setting& table, const std::string& name, const std::string& flag_name, const std::string& word) {
  if (!word.empty()) table.put(name, Setting::flag(flag_name, word));
}

void put_switch(Setting& table, const std::string& name, const std::string& flag_name, bool given) {
  if (given) table.put(name, {.kind = Kind::boolean, .origin = flag_name, .integer = 1});
}

/// Returns the items of a list, which is created if it is absent. items() throws if the setting is not a list.
std::vector<Setting>& list_of(Setting& top, const std::string& name) {
  top[name].items();
  return top.child(name, Kind::list).children;
}

/// Returns the device's name if the file names exactly one device, and otherwise an empty string.
std::string only_device(const Setting& top) {
  std::vector<std::string> devices;
  for (const Setting& port : top["port"].items()) devices.push_back(port["device"].string);
  for (const Setting& interface : top["interface"].items()) devices.push_back(interface["port"].string);
  std::erase(devices, "");
  const bool all_same = std::ranges::all_of(devices, [&](const std::string& name) { return name == devices.front(); });
  return all_same && !devices.empty() ? devices.front() : "";
}

bool is_on(const Setting& interface, const std::string& device) {
  return !interface["port"] || interface["port"].string == device;
}

void overlay_port(const RunFlags& flags, const std::string& device, Setting& top) {
  std::vector<Setting>& ports = list_of(top, "port");
  auto port = std::ranges::find(ports, device, [](const Setting& table) { return table["device"].string; });
  if (port == ports.end()) {
    port = ports.insert(port, {.kind = Kind::table, .origin = "--interface"});
    put_value(*port, "device", "--interface", device);
  }
  put_value(*port, "driver", "--driver", flags.driver);
  put_switch(*port, "passive", "--passive", flags.passive);
  if (flags.passive) put_value(*port, "mtu", "--mtu", flags.mtu);
}

/// Each `--address` replaces the address of the port's first untagged interface that has an address of the same family,
/// or no address. If there is no such interface, the flag adds one.
void overlay_addresses(const RunFlags& flags, const std::string& device, std::vector<Setting>& interfaces) {
  const auto is_ipv6 = [](const std::string& address) { return address.find(':') != std::string::npos; };
  for (const std::string& address : flags.addresses) {
    auto interface = std::ranges::find_if(interfaces, [&](const Setting& table) {
      const Setting configured = table["address"];
      return is_on(table, device) && !table["vlan"] && configured.kind != Kind::flag &&
             (!configured || is_ipv6(configured.string) == is_ipv6(address));
    });
    if (interface == interfaces.end()) {
      interface = interfaces.insert(interface, {.kind = Kind::table, .origin = "--address"});
    }
    put_value(*interface, "port", "--address", device);
    interface->put("address", Setting::flag("--address", address));
  }
}

void overlay_links(const RunFlags& flags, Setting& top) {
  const std::string device = flags.interface.empty() ? only_device(top) : flags.interface;
  if (!flags.interface.empty() || !flags.addresses.empty() || !flags.driver.empty() || flags.passive) {
    if (device.empty())
      Setting::flag("--interface", "").fail("is missing: --address, --driver and --passive are about one port");
    overlay_port(flags, device, top);
  }
  std::vector<Setting>& interfaces = list_of(top, "interface");
  overlay_addresses(flags, device, interfaces);

  for (const auto& [name, flag_name, word] : {std::tuple("area", "--area", flags.area),
                                              {"area_type", "--area-type", flags.area_type},
                                              {"network_type", "--network-type", flags.network_type},
                                              {"hello", "--hello", flags.hello},
                                              {"dead", "--dead", flags.dead},
                                              {"mtu", "--mtu", flags.passive ? std::string() : flags.mtu}}) {
    if (word.empty()) continue;
    bool used = false;
    for (Setting& interface : interfaces) {
      if (!flags.interface.empty() && !is_on(interface, device)) continue;
      put_value(interface, name, flag_name, word);
      used = true;
    }
    if (!used) Setting::flag(flag_name, word).fail("is for an interface, which takes --address and no --passive");
  }
}

}  // namespace

void overlay_flags(const RunFlags& flags, Setting& top) {
  overlay_links(flags, top);
  // Without a file, the error for a missing router ID should name the flag.
  if (flags.config.empty()) top.put("router_id", {.origin = "--router-id"});
  put_value(top, "router_id", "--router-id", flags.router_id);
  put_value(top.child("api", Kind::table), "listen", "--listen", flags.listen);
  put_value(top.child("api", Kind::table), "names", "--names", flags.names);
  if (!flags.snapshot.empty()) put_value(top.child("snapshot", Kind::table), "path", "--snapshot", flags.snapshot);
  put_value(top.child("dataplane", Kind::table), "workers", "--workers", flags.workers);
  put_switch(top.child("dataplane", Kind::table), "poll", "--poll", flags.poll);
  put_value(top, "user", "--user", flags.user);
  overlay_limits(flags.limits, top.child("limits", Kind::table));
  if (flags.roots.empty()) return;
  Setting roots{.kind = Kind::list};
  for (const std::string& root : flags.roots) roots.children.push_back(Setting::flag("--root", root));
  top.put("roots", roots);
}

}  // namespace weir::service
