#include "tests/interop/weir.hpp"

#include <fmt/format.h>

#include <csignal>

#include "speaker/authenticator.hpp"

namespace weir::test {
namespace {

std::string protocol_name(Version version) { return fmt::format("ospfv{}", raw(version)); }

std::string interface_table(const Port& port, Version version) {
  const PortSettings& settings = port.settings;
  constexpr std::array kTypes{"auto", "point-to-point", "point-to-multipoint", "broadcast", "nbma"};
  std::string text = fmt::format(
      "[[interface]]\nport = '{0}'\nname = '{0}'\naddress = '{1}'\narea = {2}\nnetwork_type = '{3}'\nhello = {4}\n"
      "dead = {5}\nretransmit = 2\n",
      port.name(), port.cidr(version), settings.area, kTypes.at(raw(settings.type)), settings.hello, settings.dead);
  if (settings.type == NetworkType::nbma) {
    text += "neighbors = [";
    for (const unsigned other : port.others) text += fmt::format("'{}',", Port{other, port.network}.address(version));
    text += "]\n";
  }
  if (settings.area == kStubArea) text += "area_type = 'stub'\n";
  if (settings.area == kNssa) text += "area_type = 'nssa'\n";
  if (settings.vlan != 0) text += fmt::format("vlan = {}\n", settings.vlan);
  if (settings.mtu != 0) text += fmt::format("mtu = {}\n", settings.mtu);
  if (!settings.keys.empty()) text += fmt::format("key_chain = '{}'\n", port.name());
  return text;
}

std::string key_table(const Port& port, const speaker::Key& key) {
  return fmt::format("[[key]]\nchain = '{}'\nid = {}\nalgorithm = '{}'\nsecret = '{}'\nvariant = '{}'\n", port.name(),
                     key.id, to_string(key.algorithm), key.secret, to_string(key.variant));
}

/// NEIGHBOUR-ID%INTERFACE-ID becomes the neighbour's address on that interface's network.
std::string as_address(const std::string& hop, const Node& root, Version version) {
  const std::size_t mark = hop.find('%');
  if (mark == std::string::npos) return hop;
  const auto port = std::ranges::find(root.ports, std::stoul(hop.substr(mark + 1)), &Port::index);
  const auto neighbor = parse_dotted_quad(hop.substr(0, mark));
  return port == root.ports.end() || !neighbor ? hop : Port{*neighbor & 0xff, port->network}.address(version);
}

}  // namespace

std::string Weir::configuration() const {
  std::string text = fmt::format("router_id = '{}'\nroots = [", id());
  for (const std::string& root : roots) text += "'" + root + "',";
  text += "]\n";
  if (!token.empty()) text += fmt::format("[api]\ntoken = '{}'\n", token);
  if (snapshots) text += fmt::format("[snapshot]\npath = '{}'\n", file("snapshot.pcapng"));
  for (const Port& port : ports) {
    for (const Version version : kVersions) {
      if (port.settings.has(version)) text += interface_table(port, version);
    }
    for (const speaker::Key& key : port.settings.keys) text += key_table(port, key);
  }
  return text + further_toml;
}

void Weir::start(const std::string& further_flags) {
  write("weir.toml", configuration());
  start_with("--config " + file("weir.toml") + further_flags);
}

void Weir::start_with(const std::string& flags) {
  launch_command("run " + flags);
  eventually("weir listens", [&] { return unless(try_get("/healthz").status == 0); });
}

void Weir::reload() {
  write("weir.toml", configuration());
  const std::size_t logged = log().size();
  processes_.front().signal(SIGHUP);
  eventually("weir reloads", [&] { return unless(contains(log().substr(logged), "reloaded the keys")); });
}

void Weir::ask_to_stop() const { signal_all(SIGTERM); }

void Weir::await_clean_exit() {
  if (processes_.empty()) return;
  eventually("weir ends", [&] { return unless(processes_.front().status().has_value()); });
  const int status = processes_.front().wait();
  kill();
  if (status != 0) throw std::runtime_error(fmt::format("weir ended with status {}", status));
}

std::string Weir::curl(const std::string& path, const std::string& options) const {
  return fmt::format("exec curl --disable --noproxy '*' -sS --fail-with-body {} {} '{}{}{}'", options,
                     token.empty() ? "" : "--oauth2-bearer " + token, kUrl, path.starts_with('/') ? "" : "/api/v1/",
                     path);
}

testbed::CommandResult Weir::try_get(const std::string& path, const std::string& curl_options) const {
  require_alive();
  return space().attempt(curl(path, "--max-time 60 " + curl_options));
}

std::string Weir::get(const std::string& path, const std::string& curl_options) const {
  const testbed::CommandResult result = try_get(path, curl_options);
  if (result.status != 0) throw std::runtime_error(fmt::format("{}: {}{}", path, result.err, result.out));
  return result.out;
}

std::vector<Row> Weir::rows(const std::string& listing, const std::string& query) const {
  return parse_tsv(get(listing + "?format=tsv" + query));
}

std::string Weir::command_line(const std::string& arguments, const std::string& around) {
  return "exec " + around + " '" WEIR_BUILD_DIR "/weir' " + arguments;
}

testbed::CommandResult Weir::command(const std::string& arguments) const {
  return space().attempt(command_line(arguments));
}

void Weir::follow_events() {
  event_reader_.emplace(space(), curl("events", "--no-buffer --dump-header " + file("event-headers")), file("events"));
  eventually("the event stream opens",
             [&] { return unless(contains(testbed::contents_of(file("event-headers")), "text/event-stream")); });
}

std::string Weir::id_on(const Port& port, Version version) const {
  const auto first = std::ranges::find_if(
      ports, [&](const Port& any) { return any.settings.area == port.settings.area && any.settings.has(version); });
  return version == Version::v3 || first == ports.end() || first->network == port.network ? id()
                                                                                          : port.address(version);
}

bool Weir::ready() const { return try_get("/readyz").status == 0; }

void Weir::await_ready() const {
  eventually("weir is ready", [&] {
    const testbed::CommandResult result = try_get("/readyz");
    return unless(result.status == 0, result.out);
  });
}

bool Weir::stale() const { return contains(get("lsdb", "--include"), "Weir-Stale-Since:"); }

void Weir::await_log_line(const std::vector<std::string>& parts) const {
  eventually(fmt::format("a line of weir's log has \"{}\"", fmt::join(parts, "\", \"")), [&] {
    require_alive();
    return unless(std::ranges::any_of(split(log(), '\n'), [&](const std::string& line) {
      return std::ranges::all_of(parts, [&](const std::string& part) { return contains(line, part); });
    }));
  });
}

Lines Weir::neighbors(Version version, const std::string& state) const {
  Lines found;
  for (const Row& row : rows("neighbors")) {
    if (row.at("protocol") == protocol_name(version) && row.at("state") == state) {
      found.insert(row.at("interface") + ' ' + row.at("router"));
    }
  }
  return found;
}

Lines Weir::database(Version version) const {
  Lines found;
  for (const Row& row : rows("lsdb")) {
    if (row.at("protocol") != protocol_name(version)) continue;
    const auto type = static_cast<unsigned>(std::stoul(row.at("type"), nullptr, 0));
    const auto line = lsa_line(version, row.at("area"), type, row.at("id"), row.at("adv_router"), row.at("sequence"),
                               row.at("checksum"));
    if (line) found.insert(*line);
  }
  return found;
}

std::vector<RouteFacts> Weir::routes(const Node& root, Version version, const std::string& metrics) const {
  const testbed::CommandResult result = try_get(
      fmt::format("routes?format=tsv&root={}&protocol={}&metrics={}", root.id(), protocol_name(version), metrics));
  if (contains(result.err, "404")) return {};
  if (result.status != 0) throw std::runtime_error("routes: " + result.err + result.out);
  return routes_in(result.out, root, version);
}

std::vector<RouteFacts> Weir::routes_in(const std::string& tsv, const Node& root, Version version) {
  std::vector<RouteFacts> found;
  for (const Row& row : parse_tsv(tsv)) {
    found.push_back({row.at("prefix"), row.at("type"), row.at("cost"), row.at("type2_cost")});
    for (const std::string& hop : split(row.at("nexthops"), ',')) {
      found.back().hops.insert(as_address(hop, root, version));
    }
  }
  return found;
}

Lines Weir::watched_roots() const {
  Lines found;
  const std::vector<std::string> strings = split(get("status"), '"');
  for (std::size_t at = 0; at < strings.size(); ++at) {
    if (strings[at] == "root") found.insert(strings.at(at + 2));
  }
  return found;
}

}  // namespace weir::test
