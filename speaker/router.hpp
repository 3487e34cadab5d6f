// The inside of a Speaker. Its methods lie in one file for each packet type or procedure, as noted below.
#pragma once

#include "speaker/outbox.hpp"

namespace weir::speaker {

class Router {
 public:
  Router(Config config, lsdb::Store& store, Timestamp now);

  /// Spans one call of the Speaker. It sets the time, and at its end lets go of the store.
  class Call {
   public:
    Call(Router& router, Timestamp now) : router_(router) { router.now_ = std::max(router.now_, now); }
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call() { router_.access_.reset(); }
    Router* operator->() const { return &router_; }

   private:
    Router& router_;
  };

  void receive_other(const Segment& segment, Bytes frame);
  std::optional<Admission> receive(const Received& received);
  void installed(const Admission& admission, std::span<const Installed> lsas);
  void advance();
  void inject(DomainId domain, AreaId area, tlv::Lsa lsa);
  void link_down(std::uint32_t port);
  void leave();

  Timestamp deadline() const { return deadline_; }
  bool leaving() const { return life_ != Life::running; }
  bool has_left() const { return life_ == Life::left; }

  /// A deque, since neighbours refer to their interface.
  std::deque<Interface> interfaces;
  Outbox outbox;

 private:
  enum class Life : std::uint8_t { running, flushing, flushing_again, left };

  /// An LSA that this router keeps alive.
  struct OwnLsa {
    /// One in its scope.
    Interface* interface = nullptr;
    Buffer body;
    Timestamp originated = Timestamp::min();
    Timestamp due{};
    /// When a newer instance last came from the network.
    Timestamp contested = Timestamp::min();
    /// The body is yet to be compared with the adjacencies.
    bool may_be_outdated = false;
  };

  // router.cpp: the store and the timers.
  lsdb::Access& store();
  /// Null if it is absent or has aged out. It lasts until the end of the call.
  const lsdb::Record* find(const lsdb::Key& key);
  const lsdb::Record* find(const Interface& interface, const LsaId& lsa);
  void wake() { deadline_ = std::min(deadline_, now_); }
  Timestamp earliest_timer() const;

  // reception.cpp: RFC 2328 §8.2.
  Interface* interface_for(const Received& received);
  bool sent_by_us(const Received& received) const;
  bool header_acceptable(const Sender& sender, const Received& received);
  bool fresh(Neighbor& neighbor, const Received& received, std::optional<AuthSequence> sequence);

  // hello.cpp: §9.5 and §10.5.
  std::uint32_t options(const Interface& interface) const;
  std::uint32_t packet_options(const Interface& interface) const;
  Buffer hello_body(const Interface& interface) const;
  void send_hello(Interface& interface);
  void ask_for_unheard_neighbors(Interface& interface);
  bool hello_acceptable(const Sender& sender, const tlv::Hello& hello);
  Neighbor* add_neighbor(Interface& interface, const Sender& sender);
  void receive_hello(Neighbor& neighbor, const tlv::Hello& hello, const Received& received);

  // adjacency.cpp: the state machines of §9.3, §9.4 and §10.3.
  void set_state(Neighbor& neighbor, NeighborState state, std::string_view cause);
  void two_way_received(Neighbor& neighbor);
  void start_exchange(Neighbor& neighbor, std::string_view cause);
  void hold_back_further_neighbors(Interface& interface);
  void review_adjacencies(Interface& interface);
  void drop_neighbors(Interface& interface, std::string_view cause, const std::function<bool(const Neighbor&)>& which);

  // restart_helper.cpp: RFC 3623 §3.
  void follow_grace_lsa(Interface& interface, const lsdb::Key& key);
  void suspend(Neighbor& neighbor, std::string_view cause);
  void stop_helping(Neighbor& neighbor, std::string_view cause);
  void expire_neighbors(Interface& interface);

  // description.cpp: §10.6 and §10.8.
  void receive_description(Neighbor& neighbor, tlv::Description description);
  bool mtu_acceptable(const Neighbor& neighbor, std::uint16_t mtu);
  bool negotiate(Neighbor& neighbor, const tlv::Description& description);
  void accept_description(Neighbor& neighbor, const tlv::Description& description);
  void list_database(Neighbor& neighbor);
  void compose_description(Neighbor& neighbor);
  void send_description(Neighbor& neighbor);

  // request.cpp: §10.7 and §10.9.
  void request_if_newer(Neighbor& neighbor, tlv::Lsa header);
  void send_requests(Neighbor& neighbor);
  void receive_request(Neighbor& neighbor, Bytes body);
  void check_loading_done(Neighbor& neighbor);

  // update.cpp: §13, §13.3 and §13.6.
  void receive_newer(Interface& interface, Neighbor* sender, const Installed& lsa);
  void receive_not_newer(Neighbor& sender, const Installed& lsa);
  /// `link` is the interface that an LSA of link scope belongs to. `sender` is null for one of our own.
  void flood(const lsdb::Key& key, Recency instance, const Interface* link, const Neighbor* sender);
  void flood_on(Interface& interface, const LsaId& lsa, Recency instance, const Neighbor* sender);
  bool fits_a_datagram(const Neighbor& neighbor, const lsdb::Record& record);
  void send_updates(Neighbor& neighbor);

  // acknowledgment.cpp: §13.5 and §13.7.
  void acknowledge(Neighbor& sender, const Installed& lsa);
  void send_acknowledgments(Interface& interface);
  void receive_acknowledgment(Neighbor& neighbor, Bytes body);

  // router_lsa.cpp: §12.4.1.
  Buffer router_lsa_body(const Interface& interface) const;

  // origination.cpp: §12.4, §13.4 and §14.1.
  std::uint32_t v3_lsa_options(const Interface& interface) const;
  void plan_own_lsas(Interface& interface);
  /// Call it when a link may have come or gone.
  void plan_router_lsa(const Interface& interface);
  void originate_if_due(const lsdb::Key& key, OwnLsa& own);
  void originate(const lsdb::Key& key, OwnLsa& own);
  void install_and_flood(const lsdb::Key& key, tlv::Lsa lsa, Interface* link);
  void flush(const lsdb::Key& key, Interface& interface);
  bool left_from_earlier_life(const lsdb::Key& key) const;
  void receive_own(const lsdb::Key& key, Interface& interface);
  bool awaits_acknowledgment(const lsdb::Key& key);
  void go_on_leaving();

  bool originates_router_lsa_;
  lsdb::Session session_;
  std::optional<lsdb::Access> access_;
  Timestamp now_;
  /// No later than the earliest timer, so that an idle advance() looks at nothing else.
  Timestamp deadline_;
  std::uint64_t adjacencies_started_ = 0;
  std::map<DomainId, OspfDomain> domains_;
  std::map<lsdb::Key, OwnLsa> own_lsas_;
  /// Those in this router's name that the caller looks after.
  std::set<lsdb::Key> injected_;
  Life life_ = Life::running;
  Timestamp next_leaving_step_ = kNever;
};

/// Fills the body of an LS Update.
class UpdateBody {
 public:
  bool empty() const { return count_ == 0; }
  /// One LSA always fits, since the packet can be fragmented.
  bool has_room(const lsdb::Record& record, std::size_t room) const {
    return empty() || bytes_.size() + record.lsa().length() <= room;
  }
  /// Returns the instance as it is sent, with its age now plus InfTransDelay.
  Recency add(const lsdb::Record& record, Timestamp now);
  Bytes bytes() const { return bytes_; }

 private:
  Buffer bytes_ = Buffer(4);
  std::uint32_t count_ = 0;
};

/// Appends the first `length` bytes of the LSA, with this age.
void append_aged(Buffer& out, tlv::Lsa lsa, std::size_t length, unsigned age);

}  // namespace weir::speaker
