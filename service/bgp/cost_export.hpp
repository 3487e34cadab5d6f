// Keeps the route reflectors' RIB in step with the client groups' costs (analysis/inspect/reflection.hpp).
//
// The costs are read from the published tables of the groups' roots, which takes none of the engine's locks. A table
// that a batch has not changed is the same object as before, so only the groups that a change has reached cost any
// work.
#pragma once

#include "engine/version.hpp"
#include "service/bgp/bgp_service.hpp"
#include "service/bgp/shared_rib.hpp"

namespace weir::service {

class CostExport {
 public:
  /// All four must outlive the object.
  CostExport(const bgp::Config& config, Engine& engine, const BgpSources& sources, Wakeup& peers_wakeup);
  ~CostExport();

  SharedRib& rib() { return rib_; }
  /// The body of the role's thread.
  void run(const std::atomic<bool>& stopping);

 private:
  struct NextHops {
    std::vector<Prefix> prefixes;
    spf::AddressMatches matches;
  };
  /// What is known of a domain, as of one version.
  struct DomainView {
    std::shared_ptr<const DomainVersion> version;
    std::uint64_t shape = UINT64_MAX;
    std::vector<spf::FullNeighbor> full_neighbors;
    std::set<RouterId> usable_roots;
    /// `next_hops` was made from this index.
    std::weak_ptr<const spf::PrefixIndex> prefix_index;
    std::shared_ptr<const NextHops> next_hops;
  };
  /// What the RIB holds for one group and one family.
  struct Announced {
    /// The root that the log has last named, if it has named any.
    bool has_logged_root = false;
    std::optional<RouterId> root;
    /// It is only compared. Holding the table would keep every page that batches replace.
    std::weak_ptr<const spf::TableSnapshot> table;
    std::shared_ptr<const NextHops> next_hops;
    std::vector<std::optional<std::uint32_t>> costs;
  };

  void update_all(bool synchronised);
  DomainView& view_of(DomainId id);
  void update(std::uint32_t group, Family family, bool synchronised);
  void announce(std::uint32_t group, Family family, std::shared_ptr<const NextHops> next_hops,
                std::vector<std::optional<std::uint32_t>> costs);
  Announced& announced(std::uint32_t group, Family family) { return announced_[group][family == Family::ipv4 ? 0 : 1]; }

  const bgp::Config& config_;
  const spf::Reflection& reflection_;
  Engine& engine_;
  const BgpSources& sources_;
  SharedRib rib_;
  std::map<DomainId, DomainView> domains_;
  std::vector<std::array<Announced, 2>> announced_;
  SubscriptionId subscription_;
};

}  // namespace weir::service
