// Keeps weir from changing the order of events in a neighbour's graceful restart.
//
// A restarting router ends its restart when its last adjacency becomes Full (RFC 3623 §2.2 (1)). If weir has already
// given it the whole database, it has nothing to request from that last neighbour. It is then Full, and flushes its
// grace-LSA, before the neighbour is Full. The neighbour stops helping, takes the link out of its Router-LSA, and may
// not put it back for MinLSInterval. FRRouting 8.4 loses routes in this way when it is busy.
//
// So weir leaves a few LSAs for the router's real neighbours to supply: those that describe the neighbours themselves.
// That delays no restart that succeeds, because the restart cannot end before those neighbours are Full.
#pragma once

#include "speaker/database.hpp"

namespace weir::speaker {

/// True if this neighbour's request for this LSA should go unanswered for now. The neighbour asks again.
bool is_left_to_other_helpers(const Neighbor& neighbor, const lsdb::Record& requested, Database& database,
                              Timestamp now);

}  // namespace weir::speaker
