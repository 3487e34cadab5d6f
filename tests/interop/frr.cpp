// FRRouting: zebra, ospfd and ospf6d.
#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <map>

#include "tests/interop/router.hpp"
#include "tlv/code_points.hpp"

namespace weir::test {
namespace {

using Words = std::vector<std::string>;

std::string daemon_of(Version version) { return version == Version::v2 ? "ospfd" : "ospf6d"; }

std::string key_lines(Version version, const std::vector<speaker::Key>& keys) {
  if (keys.empty()) return "";
  const speaker::Key& first = keys.front();
  if (version == Version::v3) {
    // Debian builds FRRouting without OpenSSL, which the other algorithms need.
    const bool md5 = first.algorithm == Algorithm::md5;
    if (!md5 && first.algorithm != Algorithm::hmac_sha256) throw std::invalid_argument("ospf6d lacks this algorithm");
    return fmt::format(" ipv6 ospf6 authentication key-id {} hash-algo {} key {}\n", first.id,
                       md5 ? "md5" : "hmac-sha-256", first.secret);
  }
  if (first.algorithm == Algorithm::simple) {
    return " ip ospf authentication\n ip ospf authentication-key " + first.secret + '\n';
  }
  if (first.algorithm != Algorithm::md5) throw std::invalid_argument("ospfd lacks this algorithm");
  return fmt::format(" ip ospf authentication message-digest\n ip ospf message-digest-key {} md5 {}\n", first.id,
                     first.secret);
}

std::string frr_interface(Version version, const Port& port) {
  const PortSettings& settings = port.settings;
  std::string text = "interface " + port.name() + '\n';
  const auto add = [&](const std::string& setting, const auto& value) {
    text += fmt::format(" {} {} {}\n", version == Version::v2 ? "ip ospf" : "ipv6 ospf6", setting, value);
  };
  if (settings.type == NetworkType::point_to_point) add("network", "point-to-point");
  if (settings.type == NetworkType::point_to_multipoint) add("network", "point-to-multipoint");
  if (settings.type == NetworkType::nbma) add("network", "non-broadcast");
  add("cost", settings.cost);
  if (settings.hello == 0) {
    add("dead-interval", "minimal hello-multiplier 10");
  } else {
    add("hello-interval", settings.hello);
    add("dead-interval", settings.dead);
  }
  add("retransmit-interval", 2);
  text += key_lines(version, settings.keys);
  add("area", port.area());
  return text + "exit\n";
}

class Frr : public Router {
 public:
  using Router::Router;

  void bring_up(const Port& port) override {
    Router::bring_up(port);
    // Where both ends advertise a link's prefix, ospf6d 8.4 may keep its route to it over a link that has gone down.
    if (port.settings.type == NetworkType::point_to_point)
      space().run("ip -6 address flush scope global dev " + port.name());
  }

  void start() override {
    write("zebra.conf", "");
    for (const Version version : kVersions) write(daemon_of(version) + ".conf", configuration(version));
    redistribute();
    space().run(fmt::format("cd {}; rm -f *.vty *.pid zserv.api; mkdir -p run; chown frr:frr . run *.conf", file("")));
    // By default zebra replaces an IPv6 route by deleting it and adding it again.
    start_daemon("zebra", "--v6-rr-semantics");
    for (const Version version : kVersions) start_daemon(daemon_of(version));
  }

  void reconfigure() override {
    redistribute();
    for (const Version version : kVersions) {
      Words commands{"configure terminal"};
      for (const Port& port : ports) {
        if (!port.settings.has(version)) continue;
        commands.insert(
            commands.end(),
            {"interface " + port.name(),
             fmt::format("{} cost {}", version == Version::v2 ? "ip ospf" : "ipv6 ospf6", port.settings.cost), "exit"});
      }
      ask(version, commands);
    }
  }

  void enter_max_metric() override {
    ask(Version::v2, {"configure terminal", "router ospf", "max-metric router-lsa administrative"});
    ask(Version::v3, {"configure terminal", "router ospf6", "stub-router administrative"});
  }

  void announce_restart() override {
    ask(Version::v2, {"graceful-restart prepare ip ospf"});
    ask(Version::v3, {"graceful-restart prepare ipv6 ospf"});
  }
  /// zebra keeps running.
  void stop_ospf() override {
    while (processes_.size() > 1) processes_.pop_back();
  }
  void resume_ospf() override {
    for (const Version version : kVersions) start_daemon(daemon_of(version));
  }

  Lines full_neighbors(Version version) const override {
    Lines found;
    const bool v2 = version == Version::v2;
    for (const Words& words : table(version, v2 ? "show ip ospf neighbor" : "show ipv6 ospf6 neighbor")) {
      if (words.size() < 6 || !words[v2 ? 2 : 3].starts_with("Full/")) continue;
      const std::string& port = words.at(v2 ? 6 : 5);
      found.insert(port.substr(0, port.find_first_of(":[")) + ' ' + words[0]);
    }
    return found;
  }

  std::vector<std::string> dumps(Version version) const override {
    if (version == Version::v3) return {ask(version, {"show ipv6 ospf6 database detail"})};
    std::vector<std::string> forms(2);
    for (const std::string type : {"router", "network", "summary", "asbr-summary", "external", "nssa-external"}) {
      forms[0] += ask(version, {"show ip ospf database " + type});
      forms[1] += ask(version, {"show ip ospf database " + type + " json"});
    }
    return forms;
  }

  Lines database(Version version) const override { return version == Version::v2 ? v2_database() : v3_database(); }

  std::vector<RouteFacts> routes(Version version) const override {
    return version == Version::v2 ? v2_routes() : v3_routes();
  }

  /// ospf6d gives the loopback an interface's default cost.
  unsigned loopback_cost(Version version) const override { return version == Version::v3 ? 10 : 0; }

 private:
  std::string configuration(Version version) const {
    const bool v2 = version == Version::v2;
    std::string text = fmt::format(
        "log stdout\n{0} prefix-list first permit {1}\n"
        "route-map types permit 1\n match {0} address prefix-list first\n set metric-type type-1\n set metric "
        "{2}\nexit\n"
        "route-map types permit 2\n set metric 20\nexit\n",
        v2 ? "ip" : "ipv6", external(version, 0), type1_metric);
    text += fmt::format("router {0}\n {0} router-id {1}\n timers throttle spf 0 50 200\n", v2 ? "ospf" : "ospf6", id());
    text += v2 ? " capability opaque\n timers throttle lsa all 1200\n" : "";
    if (restarts_gracefully) text += " graceful-restart grace-period 120\n graceful-restart helper enable\n";
    if (redistributes()) text += " redistribute kernel route-map types\n";
    for (const unsigned area : areas()) {
      if (area == kStubArea || area == kNssa) {
        text += fmt::format(" area {} {}\n", dotted_quad(area), area == kNssa ? "nssa" : "stub");
      }
    }
    if (v2) text += border_settings();
    text +=
        fmt::format("exit\ninterface lo\n {} area {}\nexit\n", v2 ? "ip ospf" : "ipv6 ospf6", dotted_quad(home_area()));
    for (const Port& port : ports) {
      if (port.settings.has(version)) text += frr_interface(version, port);
    }
    return text;
  }

  std::string border_settings() const {
    std::string text;
    for (const auto& [area, range] : ranges) text += fmt::format(" area {} range {}\n", dotted_quad(area), range);
    for (const auto& [area, far_end] : virtual_links) {
      text +=
          fmt::format(" area {} virtual-link {} hello-interval 1 retransmit-interval 2\n", dotted_quad(area), far_end);
    }
    return text;
  }

  /// Brings the kernel's routes in line with `externals`.
  void redistribute() {
    std::string batch;
    for (unsigned at = std::min(externals, in_kernel_); at < std::max(externals, in_kernel_); ++at) {
      for (const Version version : kVersions) {
        batch += fmt::format("route {} blackhole {}\n", at < externals ? "add" : "delete", external(version, at));
      }
    }
    write("routes", batch);
    space().run("ip -batch " + file("routes"));
    in_kernel_ = externals;
  }

  void start_daemon(const std::string& name, const std::string& flags = "") {
    // A daemon changes its user, and with that forgets to die with its parent. So it runs under a shell that is the
    // first process of a PID namespace, which ends with that shell.
    launch(
        fmt::format("exec unshare --mount --pid --kill-child sh -c 'cd {1} && mount -t tmpfs tmpfs /var/tmp && "
                    "mount -t tmpfs tmpfs /run && mkdir /run/frr && mount --bind run /run/frr && "
                    "/usr/lib/frr/{0} {2} -P 0 -f {1}{0}.conf "
                    "-i {1}{0}.pid -z {1}zserv.api --vty_socket {1}; exit $?'",
                    name, file(""), flags));
    eventually(name + " starts", [&] {
      require_alive();
      return unless(access(file(name + ".vty").c_str(), F_OK) == 0 && connect_to(name, vty_socket()));
    });
  }

  static Descriptor vty_socket() { return {socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), "cannot open a socket"}; }

  bool connect_to(const std::string& name, const Descriptor& vty) const {
    sockaddr_un address{.sun_family = AF_UNIX};
    file(name + ".vty").copy(address.sun_path, sizeof address.sun_path - 1);
    return connect(vty.number(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
  }

  /// Returns the last command's output. This is what vtysh does, without the time that vtysh takes to start.
  std::string ask(Version version, Words commands) const {
    require_alive();
    const Descriptor vty = vty_socket();
    if (!connect_to(daemon_of(version), vty)) throw std::runtime_error("cannot reach " + daemon_of(version));
    commands.insert(commands.begin(), "enable");
    std::string reply;
    for (const std::string& command : commands) {
      send(vty.number(), command.c_str(), command.size() + 1, MSG_NOSIGNAL);
      // A reply ends with three zeros and a status.
      for (reply.clear(); reply.size() < 4 || reply[reply.size() - 4] != '\0';) {
        std::array<char, 16384> part{};
        const ssize_t size = recv(vty.number(), part.data(), part.size(), 0);
        if (size <= 0) throw std::runtime_error(daemon_of(version) + " did not answer " + command);
        reply.append(part.data(), static_cast<std::size_t>(size));
      }
      if (reply.back() != 0) throw std::runtime_error(fmt::format("FRRouting refused {}: {}", command, reply.c_str()));
      reply.resize(reply.size() - 4);
    }
    return reply;
  }

  std::vector<Words> table(Version version, const std::string& command) const {
    return words_by_line(ask(version, {command}));
  }

  Lines v2_database() const {
    const std::map<std::string, unsigned> headings{{"Router", 1},       {"Net", 2},        {"Summary", 3},
                                                   {"ASBR-Summary", 4}, {"AS", 5},         {"NSSA-external", 7},
                                                   {"Link-Local", 9},   {"Area-Local", 10}};
    Lines found;
    std::string area;
    unsigned type = 0;
    for (const Words& words : table(Version::v2, "show ip ospf database")) {
      if (headings.contains(words[0])) {
        type = headings.at(words[0]);
        const auto mark = std::ranges::find(words, "(Area");
        if (mark != words.end()) area = mark[1].substr(0, mark[1].find(')'));
      } else if (parse_dotted_quad(words[0]) && std::stoi(words.at(2)) < tlv::kMaxAge) {
        if (const auto line = lsa_line(Version::v2, area, type, words[0], words[1], words.at(3), words.at(4))) {
          found.insert(*line);
        }
      }
    }
    return found;
  }

  Lines v3_database() const {
    const std::map<std::string, unsigned> types{
        {"Router", 0x2001},       {"Network", 0x2002},      {"Inter-Prefix", 0x2003},
        {"Inter-Router", 0x2004}, {"AS-External", 0x4005},  {"NSSA", 0x2007},
        {"Link", 0x0008},         {"Intra-Prefix", 0x2009}, {"Grace", 0x000b}};
    Lines found;
    std::string area;
    // Maps the first word of each line of the LSA's header to the line's last word.
    std::map<std::string, std::string> header;
    bool flushed = false;
    for (const Words& words : table(Version::v3, "show ipv6 ospf6 database detail")) {
      header[words[0]] = words.back();
      if (words[0] == "Area") area = words.back().substr(0, words.back().find(')'));
      if (words[0] == "Age:") flushed = std::stoi(words.at(1)) >= tlv::kMaxAge;
      if (words[0] != "CheckSum:" || flushed) continue;
      if (const auto line = lsa_line(Version::v3, area, types.at(header["Age:"]), header["Link"], header["Advertising"],
                                     header["LS"], words.at(1))) {
        found.insert(*line);
      }
    }
    return found;
  }

  std::vector<RouteFacts> v2_routes() const {
    const std::map<std::string, std::string> types{{"IA", "inter"}, {"E1", "ext1"}, {"E2", "ext2"}};
    std::vector<RouteFacts> found;
    bool to_network = false;
    for (const Words& words : table(Version::v2, "show ip ospf route")) {
      if (words[0].size() == 1) to_network = words[0] == "N";
      if (!to_network) continue;
      if (words[0] == "via") found.back().hops.insert(words.at(1));
      if (words[0] == "directly") found.back().hops.insert("direct");
      if (words[0] != "N") continue;
      const bool intra = !types.contains(words.at(1));
      const std::string& bracketed = words.at(intra ? 2 : 3);
      const std::string costs = bracketed.substr(1, bracketed.size() - 2);
      const std::size_t slash = costs.find('/');
      found.push_back({words[intra ? 1 : 2], intra ? "intra" : types.at(words[1]), costs.substr(0, slash),
                       slash == std::string::npos ? "-" : costs.substr(slash + 1)});
    }
    return found;
  }

  std::vector<RouteFacts> v3_routes() const {
    const std::map<std::string, std::string> types{
        {"Intra-Area", "intra"}, {"Inter-Area", "inter"}, {"External-1", "ext1"}, {"External-2", "ext2"}};
    std::vector<RouteFacts> found;
    for (const Words& words : table(Version::v3, "show ipv6 ospf6 route detail")) {
      if (words[0] == "Destination:") found.push_back({words.at(1)});
      if (words[0] == "Path" && words.at(1) == "Type:") found.back().type = types.at(words.at(2));
      if (words[0] == "Metric:") {
        found.back().cost = words.at(1);
        if (found.back().type == "ext2") found.back().type2_cost = words.at(2).substr(1, words[2].size() - 2);
      }
      if (words[0] == "::" || words[0] == "::1") found.back().hops.insert("direct");
      if (words[0].starts_with("fe80:")) found.back().hops.insert(words[0]);
    }
    // A prefix's best route is listed first.
    const auto same = [](const RouteFacts& one, const RouteFacts& other) { return one.prefix == other.prefix; };
    found.erase(std::unique(found.begin(), found.end(), same), found.end());
    return found;
  }

  unsigned in_kernel_ = 0;
};

}  // namespace

std::unique_ptr<Router> make_frr(unsigned number, const std::string& parent) {
  return std::make_unique<Frr>(number, parent);
}

}  // namespace weir::test
