#include "speaker/restart_order.hpp"

#include "tlv/listener.hpp"

namespace weir::speaker {
namespace {

/// Reads a restarting router's links from the LSAs that it originated before its restart.
class RestartingRouter {
 public:
  RestartingRouter(const Neighbor& neighbor, Database& database)
      : interface_(neighbor.interface), id_(neighbor.router), database_(database) {}

  /// True if this is the Router-LSA of an adjacent router, or the Network-LSA of an adjacent designated router.
  bool is_adjacent_to(const lsdb::Key& lsa) {
    const lsdb::Record* router_lsa = database_.find(interface_, {router_type(), is_v2() ? raw(id_) : 0, id_});
    const bool is_network = lsa.type == network_type();
    if (router_lsa == nullptr || (!is_network && lsa.type != router_type())) return false;
    bool found = false;
    const auto check_link = [&](tlv::LinkType type, std::uint32_t far_end, bool is_designated) {
      if (type == tlv::LinkType::point_to_point) found |= !is_network && far_end == raw(lsa.router);
      if (type != tlv::LinkType::transit) return;
      found |= is_designated ? !is_network && has_on_lan(far_end, lsa.router) : is_network && far_end == lsa.id;
    };
    if (is_v2()) {
      for (const tlv::v2::RouterLink link : tlv::v2::RouterLsa{router_lsa->lsa()}.links()) {
        check_link(link.type(), link.id(), link.id() == link.data());
      }
      return found;
    }
    tlv::v3::RouterLsa{router_lsa->lsa()}.for_each_link([&](const tlv::v3::RouterLink& link) {
      const bool is_designated = link.neighbor() == id_;
      if (!is_designated && link.neighbor() != lsa.router) return;
      const bool on_lan = link.type() == tlv::LinkType::transit;
      check_link(link.type(), on_lan ? link.neighbor_interface_id() : raw(link.neighbor()), is_designated);
    });
    return found;
  }

 private:
  bool is_v2() const { return interface_.version() == Version::v2; }
  std::uint16_t router_type() const { return is_v2() ? tlv::v2_type::kRouter : tlv::v3_type::kRouter; }
  std::uint16_t network_type() const { return is_v2() ? tlv::v2_type::kNetwork : tlv::v3_type::kNetwork; }

  /// True if the restarting router's Network-LSA with this ID lists `router`.
  bool has_on_lan(std::uint32_t network_lsa_id, RouterId router) {
    const lsdb::Record* record = database_.find(interface_, {network_type(), network_lsa_id, id_});
    if (record == nullptr) return false;
    bool found = false;
    const tlv::Lsa lsa = record->lsa();
    for (const auto attached : is_v2() ? tlv::v2::NetworkLsa{lsa}.routers() : tlv::v3::NetworkLsa{lsa}.routers()) {
      found |= attached.id() == router;
    }
    return found;
  }

  const Interface& interface_;
  RouterId id_;
  Database& database_;
};

}  // namespace

bool is_left_to_other_helpers(const Neighbor& neighbor, const lsdb::Record& requested, Database& database,
                              Timestamp now) {
  if (!neighbor.restart || now >= neighbor.restart->halfway) return false;
  const lsdb::Key key = requested.key();
  if (key.router == neighbor.router || neighbor.interface.domain.is_ours(key.router)) return false;
  // Listeners such as weir would all wait for one another.
  return RestartingRouter(neighbor, database).is_adjacent_to(key) &&
         !tlv::is_listener(neighbor.interface.version(), requested.lsa());
}

}  // namespace weir::speaker
