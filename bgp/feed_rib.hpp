// The NLRI that weir holds from its BGP-LS feeds (RFC 4271 §3.2's Adj-RIBs-In), and whether they are whole and current.
//
// The feeds are merged. An object exists while any feed has it, and the description that came last counts. weir cannot
// tell which of two feeds is behind, so it reports where they differ. A feed that has not sent its End-of-RIB counts
// only for the areas that no complete feed has. A feed that is lost leaves its NLRI behind as stale. They are dropped
// where another feed has their area, and otherwise when the feed has come back and sent its End-of-RIB.
#pragma once

#include <deque>
#include <map>
#include <set>

#include "bgp/config.hpp"
#include "bgp/link_state_reader.hpp"

namespace weir::bgp {

/// The NLRI from which some LSAs are made together: a node with its links and its own prefixes, or one route that a
/// node brings in from outside its area.
struct LsaSource {
  enum class Kind : std::uint8_t { lan, summary, external, nssa, router };

  /// In this order, the sources that a router's LSAs depend on come before the routers.
  Kind kind{};
  DomainId domain;
  spf::NodeName node;
  /// Empty for a node.
  Prefix prefix;

  bool operator==(const LsaSource&) const = default;
  auto operator<=>(const LsaSource&) const = default;
};

struct LinkStateObject {
  Nlri nlri;
  LinkStateAttribute attribute;
};

/// One thread at a time may use it.
class FeedRib {
 public:
  /// A feed's number, from add_feed().
  using FeedId = std::size_t;

  /// `identifiers` are the BGP-LS Instance-IDs that the operator has chosen. NLRI beyond `max_nlri` are refused.
  explicit FeedRib(const std::map<DomainId, std::uint64_t>& identifiers = {}, std::uint64_t max_nlri = UINT64_MAX);

  /// `name` stands for the feed in messages.
  FeedId add_feed(std::string name);
  void apply(FeedId feed, const LinkStateUpdate& update);
  /// The feed's session has ended.
  void lose(FeedId feed);

  /// True once some feed has sent its End-of-RIB, and until that feed is lost.
  bool has_complete_feed() const;
  bool has_sent_end_of_rib(FeedId feed) const { return feeds_.at(feed).is_complete; }
  /// A sentence for the user, unless every area is known from a feed that is complete, current and undamaged.
  std::optional<std::string> why_not_synchronised() const;
  struct Dispute {
    Timestamp since;
    std::string sentence;
  };
  /// The oldest difference between two complete feeds of one area, in a link, its metric or a prefix. Every change is
  /// one for a moment. Call this after each take_changed().
  std::optional<Dispute> find_dispute(Timestamp now);
  /// The areas in which the feed gives this router a link.
  std::vector<std::pair<DomainId, AreaId>> areas_of(FeedId feed, RouterId router) const;
  /// What the feed has sent that could not be used, if that leaves the database incomplete.
  std::optional<std::string> damage_of(FeedId feed) const;
  /// A sentence, with a count, for each kind of NLRI that has been skipped.
  std::vector<std::string> remarks() const;
  std::uint64_t held_from(FeedId feed) const { return feeds_.at(feed).held; }
  bool empty() const { return sources_.empty(); }

  /// A prefix with no metric is not reachable (RFC 9552 §5.3.3.4). But if no prefix at all has one, a speaker on the
  /// way has dropped the TLV, as GoBGP 3.10 does. objects_of() then gives each the metric 0.
  bool lacks_prefix_metrics() const { return prefixes_ != 0 && prefixes_with_metric_ == 0; }

  /// Returns the sources that have changed since the last call.
  std::set<LsaSource> take_changed();
  /// The source's usable objects, with the newest first.
  std::vector<LinkStateObject> objects_of(const LsaSource& source) const;

 private:
  /// An area, or with no area the externals of a domain.
  using Scope = std::pair<DomainId, std::optional<AreaId>>;
  struct PathKey {
    Buffer nlri;
    FeedId feed = 0;
    std::uint32_t id = 0;
    bool operator<(const PathKey& other) const {
      const int order = std::memcmp(nlri.data(), other.nlri.data(), std::min(nlri.size(), other.nlri.size()));
      return order != 0 ? order < 0
                        : std::tuple(nlri.size(), feed, id) < std::tuple(other.nlri.size(), other.feed, other.id);
    }
  };
  struct Path {
    Buffer attribute;
    std::uint64_t arrival = 0;
    bool is_stale = false;
    /// Its attribute was malformed, or lacks the metric.
    bool is_damaged = false;
    /// A LAN's prefix does not count, since it needs no metric.
    bool is_prefix = false;
    bool has_prefix_metric = false;
  };
  using Paths = std::map<PathKey, Path>;
  struct Feed {
    std::string name;
    bool is_complete = false;
    std::uint64_t held = 0;
    std::uint64_t stale = 0;
    std::uint64_t damaged = 0;
    std::map<Scope, std::uint64_t> held_by_scope;
    /// The malformed NLRI that it has not withdrawn.
    std::set<PathKey> discarded;
    bool has_met_limit = false;
  };

  void announce(FeedId feed, const LinkStateUpdate::Path& announced, const std::optional<Bytes>& attribute);
  void withdraw(FeedId feed, const LinkStateUpdate::Path& withdrawn);
  void remove(const LsaSource& source, const PathKey& key);
  /// Nothing if the NLRI has no place in the database.
  std::optional<LsaSource> source_of(const Nlri& nlri) const;
  void count(const LsaSource& source, FeedId feed, const Path& path, int step);
  bool is_whole(FeedId feed) const { return feeds_[feed].is_complete && !damage_of(feed); }
  bool covers(FeedId feed, const Scope& scope) const;
  bool is_covered(const Scope& scope) const;
  std::optional<std::string> describe_dispute(const LsaSource& source) const;
  void mark_all_changed();
  void drop_stale_paths(const std::function<bool(const Scope&, FeedId)>& is_replaced);

  std::map<std::pair<Version, std::uint64_t>, DomainId> chosen_domains_;
  std::uint64_t max_nlri_;
  std::vector<Feed> feeds_;
  std::map<LsaSource, Paths> sources_;
  std::set<LsaSource> changed_;
  /// The sources on which the feeds may differ, oldest first, with the time at which each was first looked at.
  std::deque<std::pair<LsaSource, std::optional<Timestamp>>> suspects_;
  std::set<LsaSource> is_suspect_;
  std::uint64_t size_ = 0;
  std::uint64_t arrivals_ = 0;
  std::uint64_t prefixes_ = 0;
  std::uint64_t prefixes_with_metric_ = 0;
  // These two are as of the last take_changed().
  /// The scopes in which an incomplete feed does not count.
  std::set<Scope> overruled_;
  bool lacked_prefix_metrics_ = false;
  /// The announcements that were skipped.
  std::uint64_t from_is_is_ = 0;
  std::uint64_t of_other_kinds_ = 0;
  std::uint64_t of_other_topologies_ = 0;
  std::map<std::uint64_t, std::uint64_t> of_unknown_identifiers_;
};

}  // namespace weir::bgp
