// BIRD 2, whose routes stay out of the kernel unless it forwards packets.
#include <fmt/format.h>

#include <map>

#include "tests/interop/router.hpp"
#include "tlv/code_points.hpp"

namespace weir::test {
namespace {

using Words = std::vector<std::string>;

std::string key_lines(const std::vector<speaker::Key>& keys) {
  if (keys.empty()) return "";
  if (keys.front().algorithm == Algorithm::simple) {
    return fmt::format("authentication simple; password \"{}\";", keys.front().secret);
  }
  const std::map<Algorithm, std::string> names{{Algorithm::md5, "keyed md5"},
                                               {Algorithm::hmac_sha1, "hmac sha1"},
                                               {Algorithm::hmac_sha256, "hmac sha256"},
                                               {Algorithm::hmac_sha384, "hmac sha384"},
                                               {Algorithm::hmac_sha512, "hmac sha512"}};
  std::string text = "authentication cryptographic;";
  for (const speaker::Key& key : keys) {
    text += fmt::format(" password \"{}\" {{ id {}; algorithm {}; }};", key.secret, key.id, names.at(key.algorithm));
  }
  return text;
}

std::string bird_interface(Version version, const Port& port) {
  const PortSettings& settings = port.settings;
  const std::map<NetworkType, std::string> types{{NetworkType::automatic, ""},
                                                 {NetworkType::point_to_point, "type ptp;"},
                                                 {NetworkType::point_to_multipoint, "type ptmp;"},
                                                 {NetworkType::broadcast, "type broadcast;"},
                                                 {NetworkType::nbma, "type nbma;"}};
  std::string type = types.at(settings.type);
  if (settings.type == NetworkType::point_to_multipoint) {
    // BIRD uses no multicast on such a network.
    type += " poll 1; neighbors {";
    for (const unsigned other : port.others) type += ' ' + Port{other, port.network}.address(version) + ';';
    type += " };";
  }
  // BIRD then accepts routers that are not configured, but weir has to speak first.
  if (settings.type == NetworkType::nbma) type += " strict nonbroadcast no;";
  return fmt::format("    interface \"{}\" {{ {} cost {}; hello {}; dead {}; retransmit 2; {} }};\n", port.name(), type,
                     settings.cost, settings.hello, settings.dead, key_lines(settings.keys));
}

class Bird : public Router {
 public:
  using Router::Router;

  void start() override {
    write("bird.conf", configuration());
    run_daemon("");
  }

  void announce_restart() override { space().attempt(birdc("graceful restart")); }
  void stop_ospf() override {
    eventually("BIRD ends", [&] { return unless(processes_.front().status().has_value()); });
    kill();
  }
  void resume_ospf() override { run_daemon("-R"); }

  void reconfigure() override {
    write("bird.conf", configuration());
    const std::string reply = space().run(birdc("configure"));
    if (!contains(reply, "Reconfigured")) throw std::runtime_error("BIRD refused its configuration: " + reply);
  }

  void enter_max_metric() override {
    stub_router_ = true;
    reconfigure();
  }

  Lines full_neighbors(Version version) const override {
    Lines found;
    for (const Words& words : table(fmt::format("show ospf neighbors ospf{}", raw(version)))) {
      if (words.size() > 4 && words[2].starts_with("Full/")) found.insert(words[words.size() - 2] + ' ' + words[0]);
    }
    return found;
  }

  std::vector<std::string> dumps(Version version) const override {
    return {space().run(birdc(fmt::format("show ospf state all ospf{}", raw(version))))};
  }

  Lines database(Version version) const override {
    Lines found;
    std::string area;
    for (const Words& words : table(fmt::format("show ospf lsadb ospf{}", raw(version)))) {
      if (words[0] == "Area") area = words.at(1);
      if (words.size() != 6 || !parse_dotted_quad(words[1]) || std::stoi(words[4]) >= tlv::kMaxAge) continue;
      const auto type = static_cast<unsigned>(std::stoul(words[0], nullptr, 16));
      if (const auto line = lsa_line(version, area, type, words[1], words[2], words[3], words[5])) found.insert(*line);
    }
    return found;
  }

  std::vector<RouteFacts> routes(Version version) const override {
    const std::map<std::string, std::string> types{{"I", "intra"}, {"IA", "inter"}, {"E1", "ext1"}, {"E2", "ext2"}};
    std::vector<RouteFacts> found;
    for (const Words& words : table(fmt::format("show route protocol ospf{}", raw(version)))) {
      if (words[0] == "via") found.back().hops.insert(words.at(1));
      if (words[0] == "dev") found.back().hops.insert("direct");
      // The preference and the costs, as in (150/10/20).
      const auto costs = std::ranges::find_if(words, [](const std::string& word) { return word.starts_with("(150/"); });
      if (costs == words.end()) continue;
      const std::string both = costs->substr(5, costs->size() - 6);
      const std::size_t slash = both.find('/');
      found.push_back({words[0], types.at(costs[-1]), both.substr(0, slash),
                       slash == std::string::npos ? "-" : both.substr(slash + 1)});
    }
    return found;
  }

 private:
  void run_daemon(const std::string& flags) {
    launch(fmt::format("exec bird -f -c {} -s {} {}", file("bird.conf"), file("control"), flags));
    eventually("BIRD starts", [&] {
      require_alive();
      return unless(space().attempt(birdc("show status")).status == 0);
    });
  }

  std::string configuration() const {
    std::string text = fmt::format("log stderr all;\nrouter id {};\nprotocol device {{}}\n", id());
    for (const Version version : kVersions) {
      const std::string family = version == Version::v2 ? "ipv4" : "ipv6";
      const std::string graceful = restarts_gracefully ? "graceful restart yes;" : "";
      if (forwards_)
        text += fmt::format("protocol kernel {{ {} {{ export all; }}; merge paths; {} }}\n", family, graceful);
      text += fmt::format("protocol static {{\n  {};\n", family);
      for (unsigned at = 0; at < externals; ++at) {
        text += fmt::format("  route {} blackhole {{ {}; }};\n", external(version, at),
                            at == 0 ? fmt::format("ospf_metric1 = {}", type1_metric) : "ospf_metric2 = 20");
      }
      text += fmt::format("}}\nprotocol ospf v{0} ospf{0} {{\n  {1} {{ export {2}; }};\n", raw(version), family,
                          redistributes() ? "where source = RTS_STATIC" : "none");
      text += graceful;
      if (stub_router_) text += "  stub router yes;\n";
      for (const unsigned area : areas()) {
        text += fmt::format("  area {} {{ {}\n", dotted_quad(area),
                            area == kStubArea ? "stub; summary;"
                            : area == kNssa   ? "nssa; summary;"
                                              : "");
        if (area == home_area()) text += "    interface \"lo\" { stub; };\n";
        for (const Port& port : ports) {
          if (port.settings.area == area && port.settings.has(version)) text += bird_interface(version, port);
        }
        text += "  };\n";
      }
      text += "}\n";
    }
    return text + further_configuration;
  }

  std::string birdc(const std::string& command) const {
    return fmt::format("birdc -s {} {}", file("control"), command);
  }

  std::vector<Words> table(const std::string& command) const {
    require_alive();
    return words_by_line(space().run(birdc(command)));
  }

  bool stub_router_ = false;
};

}  // namespace

std::unique_ptr<Router> make_bird(unsigned number, const std::string& parent) {
  return std::make_unique<Bird>(number, parent);
}

}  // namespace weir::test
