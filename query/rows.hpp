// The columns, cells and rows that several listings share.
#pragma once

#include "query/selection.hpp"
#include "spf/graph/describe.hpp"

namespace weir::query {

/// Unix seconds, to the microsecond.
std::string epoch_seconds(Timestamp time);

/// The cells `router neighbor local`.
Listing& add_link_name(Listing& listing, const LinkName& link, DomainId domain);
/// The cell `neighbor`. On a LAN it holds the Link ID, which is not looked up as a router.
Listing& add_neighbor(Listing& listing, const LinkName& link, DomainId domain);
/// The cell `local`. It is empty if the interface is not known, as in a dump from BIRD.
Listing& add_interface(Listing& listing, const Interface& local);
std::optional<std::uint64_t> bits_per_second(std::optional<float> bytes);
/// A LAN's name is `lan:` and its designated router's address, or in OSPFv3 that router's ID, `%` and its interface ID.
std::string vertex_name(const spf::VertexKey& vertex);

Columns route_columns();
void list_routes(Listing& listing, const Root& root, std::span<const Route> routes);

Columns change_columns();
void add_change_cells(Listing& listing, std::string_view time, const Root& root, const RouteDelta& delta);

/// The columns that describe the work of one or more batches.
Columns work_columns();
void add_work_cells(Listing& listing, Timestamp time, const BatchStats& stats);

/// Visits LSAs in the order of Engine::for_each_lsa().
using LsaSource = std::function<void(const std::function<void(const StoredLsa&)>&)>;
/// The selected LSAs, straight from the store.
LsaSource lsas_of(const Selection& selection);
std::string_view lsa_type_name(const lsdb::Key& key);
/// The LS type as each version's RFC writes it: decimal in OSPFv2, and hexadecimal in OSPFv3.
std::string lsa_type_text(const lsdb::Key& key);

}  // namespace weir::query
