// Keeps a set of LSAs in step with the BGP-LS feeds, as if it were each of their routers. The LSAs then take the same
// path into the store as any others.
//
// The LSAs have the age of tlv/feed_mark.hpp, so they never need a refresh. Three things that OSPF says of a whole area
// are not in BGP-LS, and are inferred from its NLRI:
//
// - An area is a stub area or an NSSA if it has an NSSA external, or a summary of the default route.
// - Every router of an area supports the two-part metric if any LAN there has a cost to a router.
// - A node without flags is a border router if it has summaries, and an AS boundary router if it has externals.
#pragma once

#include "bgp/feed_lsas.hpp"

namespace weir::bgp {

/// One thread at a time may use it.
class FeedOriginator {
 public:
  using LsaSink = std::function<void(DomainId domain, AreaId area, Bytes lsa)>;

  /// Gives `sink` a new instance of each LSA that the RIB's changes alter, and a flush of each that they end.
  void follow(FeedRib& rib, const LsaSink& sink);
  void flush_all(const LsaSink& sink);
  /// A sentence for the user, if some node has more links and prefixes than OSPFv2 can describe.
  std::optional<std::string> why_incomplete() const;

 private:
  struct Made {
    std::vector<lsdb::Key> lsas;
    /// Empty unless the source is a LAN.
    CostsFromLan costs_from_lan;
  };
  /// An area, or with a router that router's routes in the area. Externals have no area.
  using Place = std::tuple<DomainId, std::optional<AreaId>, std::optional<RouterId>>;
  /// How many sources give each sign.
  struct Signs {
    std::size_t stub_area = 0;
    std::size_t two_part_metric = 0;
    std::size_t summaries = 0;
    std::size_t externals = 0;
    bool operator==(const Signs&) const = default;
  };

  void rebuild(const LsaSource& source, std::span<const LinkStateObject> objects);
  std::vector<Buffer> lsas_for(const LsaSource& source, std::span<const LinkStateObject> objects, Made& made);
  RouterSurroundings surroundings_of(const LsaSource& router) const;
  std::uint32_t link_state_id_for(const LsaSource& route, const Made& made);
  void follow_lan(const LsaSource& lan, CostsFromLan costs, Made& made);
  void count_route(const LsaSource& route, int step);
  void count_sign(const Place& place, std::size_t Signs::*sign, int step);
  void send_changes(const LsaSink& sink);

  std::map<LsaSource, Made> made_;
  std::map<Place, Signs> signs_;
  /// The route that has each OSPFv2 summary's or external's key.
  std::map<lsdb::Key, LsaSource> route_ids_;
  std::uint32_t last_v3_route_id_ = 0;
  std::set<LsaSource> too_large_;
  bool lacks_prefix_metrics_ = false;

  std::set<LsaSource> to_rebuild_;
  /// Each LSA as this round leaves it. It is empty if the LSA has ended.
  std::map<lsdb::Key, Buffer> wanted_;
  std::map<lsdb::Key, Buffer> sent_;
  /// A new LSA starts above every flush, which the store may still hold.
  std::int32_t first_sequence_ = static_cast<std::int32_t>(tlv::kInitialSequence);
};

}  // namespace weir::bgp
