// The inside of a Speaker. It owns the parts of the protocol, and passes each packet and timer to the right part.
//
//   PacketChecker       reception.hpp       checks every packet's header and authentication
//   Adjacencies         adjacency.hpp       runs the neighbour state machine and the election
//   HelloProtocol       hello.hpp           discovers neighbours
//   Flooder             flooding.hpp        floods, retransmits and acknowledges LSAs
//   Originator          origination.hpp     maintains the self-originated LSAs
//   LinkStateRequests   request.hpp         requests LSAs, and answers requests
//   DatabaseExchange    exchange.hpp        exchanges Database Descriptions
//   RestartHelper       restart_helper.hpp  helps neighbours through graceful restarts
//   Departure           departure.hpp       takes the speaker out of the network
//
// A part calls only parts that are listed before it. The one exception is a callback, by which Adjacencies tells the
// Originator that a Router-LSA may have changed.
#pragma once

#include "speaker/departure.hpp"
#include "speaker/exchange.hpp"
#include "speaker/reception.hpp"
#include "speaker/restart_helper.hpp"

namespace weir::speaker {

/// The public methods are documented in speaker.hpp.
class Router {
 public:
  Router(Config config, lsdb::Store& store, Timestamp now);

  /// Spans one call of the Speaker. It sets the clock at the start of the call, and releases the store at the end.
  class Call {
   public:
    Call(Router& router, Timestamp now) : router_(router) { router.clock_.advance_to(now); }
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call() { router_.database_.release(); }
    Router* operator->() const { return &router_; }

   private:
    Router& router_;
  };

  void receive_other(const Segment& segment, Bytes frame);
  std::optional<Admission> receive(const Received& received, std::optional<Screened> screened);
  void installed(const Admission& admission, std::span<const Installed> lsas);
  void advance();
  void inject(DomainId domain, AreaId area, tlv::Lsa lsa) { originator_.inject(domain, area, lsa); }
  void link_down(std::uint32_t port);
  void leave() { departure_.start(); }

  Timestamp deadline() const { return clock_.deadline(); }
  bool leaving() const { return departure_.started(); }
  bool has_left() const { return departure_.finished(); }
  InterfaceTable& interfaces() { return interfaces_; }
  const PacketChecker& checker() const { return checker_; }
  Outbox& outbox() { return outbox_; }

 private:
  void expire_neighbors(Interface& interface);
  Timestamp earliest_timer() const;

  Clock clock_;
  Database database_;
  InterfaceTable interfaces_;
  Outbox outbox_{clock_};

  PacketChecker checker_{clock_, outbox_, interfaces_};
  Adjacencies adjacencies_{clock_, outbox_,
                           [this](const Interface& interface) { originator_.mark_router_lsa_dirty(interface); }};
  HelloProtocol hello_{clock_, outbox_, adjacencies_};
  Flooder flooder_{clock_, database_, outbox_, adjacencies_};
  Originator originator_{clock_, database_, outbox_, interfaces_, flooder_};
  LinkStateRequests requests_{clock_, database_, outbox_, adjacencies_};
  DatabaseExchange exchange_{clock_, database_, outbox_, adjacencies_, requests_, originator_};
  RestartHelper restart_helper_{clock_, database_, outbox_, adjacencies_};
  Departure departure_{clock_, interfaces_, adjacencies_, hello_, originator_};
};

}  // namespace weir::speaker
