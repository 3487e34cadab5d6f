// Why the database may not show the network as it is around some equipment. What is not known to be safe is not safe.
#pragma once

#include "analysis/drain/equipment.hpp"
#include "analysis/drain/objection.hpp"
#include "analysis/drain/sandbox.hpp"
#include "analysis/inspect/gaps.hpp"
#include "analysis/inspect/partition.hpp"

namespace weir::spf {

/// The equipment that is beyond a partition.
std::vector<Objection> find_old_equipment(const Domain& domain, const Equipment& equipment,
                                          std::span<const Informant> informants);

/// LSAs that are missing in a part of an area that the equipment is in. `cure` says how to get them.
std::vector<Objection> find_gaps_near(const Domain& domain, const Equipment& equipment, Flushes& flushes,
                                      std::string_view cure);

/// Pulled border routers that have an area which the database lacks.
std::vector<Objection> find_missing_areas(Sandbox& sandbox, const Equipment& equipment);

/// The routers of the equipment whose Router-LSAs arrived less than `settle` ago. weir hears of a change before the
/// routers have run their SPF, so their tables may not show it yet.
std::vector<Objection> find_unsettled(const Domain& domain, const Equipment& equipment, Timestamp now,
                                      std::chrono::seconds settle);

/// The MT-IDs that the equipment's routers have metrics for (RFC 4915), with 0. In order.
std::vector<std::uint8_t> topologies_of(const Domain& domain, const Equipment& equipment);

}  // namespace weir::spf
