// A real routing daemon that runs both versions of OSPF on its node's ports.
#pragma once

#include <map>

#include "tests/interop/node.hpp"

namespace weir::test {

enum class Daemon : std::uint8_t { frr, bird };

std::ostream& operator<<(std::ostream& out, Daemon daemon);

class Router : public Node {
 public:
  Router(unsigned number, const std::string& parent);

  void bring_up(const Port& port) override;
  /// Returns once the daemon answers.
  virtual void start() = 0;
  /// Applies the ports' costs and keys, and the externals, as they are now.
  virtual void reconfigure() = 0;
  /// Becomes a stub router (RFC 6987) in both versions, by the daemon's own command.
  virtual void enter_max_metric() = 0;
  /// The three steps of a graceful restart, in both versions. The kernel keeps its routes meanwhile.
  virtual void announce_restart() = 0;
  virtual void stop_ospf() = 0;
  virtual void resume_ospf() = 0;
  /// Makes the kernel forward packets by the daemon's routes. Call this before start().
  void forward_packets();

  /// Each line is `PORT ROUTER-ID`.
  virtual Lines full_neighbors(Version version) const = 0;
  /// Returns an lsa_line() for each LSA that is not at MaxAge.
  virtual Lines database(Version version) const = 0;
  virtual std::vector<RouteFacts> routes(Version version) const = 0;

  /// Returns the database in each form that the daemon can print.
  virtual std::vector<std::string> dumps(Version version) const = 0;

  virtual unsigned loopback_cost(Version /*version*/) const { return 0; }
  /// The prefix of one of its externals.
  std::string external(Version version, unsigned position) const;
  /// Its loopback is in the area of its first port.
  unsigned home_area() const { return ports.front().settings.area; }
  std::set<unsigned> areas() const;
  /// FRRouting 8.4 as a boundary router loses routes at the end of its own graceful restart, beside any two neighbours.
  bool redistributes() const { return !restarts_gracefully && areas() != std::set{kStubArea}; }

  /// The number of externals redistributed in each version, up to 256. The first is of type 1, and the rest of type 2.
  unsigned externals = 0;
  unsigned type1_metric = 7;
  /// If true, the router can restart gracefully, and helps its neighbours to do so.
  bool restarts_gracefully = false;
  /// For FRRouting's OSPFv2 alone: an area's address range, and the far end of a virtual link across an area.
  std::map<unsigned, std::string> ranges;
  std::map<unsigned, std::string> virtual_links;
  /// For BIRD alone: text that is appended to its configuration.
  std::string further_configuration;

 protected:
  bool forwards_ = false;
};

std::unique_ptr<Router> make_frr(unsigned number, const std::string& parent);
std::unique_ptr<Router> make_bird(unsigned number, const std::string& parent);

}  // namespace weir::test
