// Reasons why the database may not show the network as it now is around some equipment. What is not known to be safe is
// not safe, so each reason is returned as an objection.
#pragma once

#include "analysis/drain/equipment.hpp"
#include "analysis/drain/objection.hpp"
#include "analysis/drain/sandbox.hpp"
#include "analysis/inspect/gaps.hpp"
#include "analysis/inspect/partition.hpp"

namespace weir::spf {

/// Objects to equipment that lies beyond a partition, where its LSAs may be stale.
std::vector<Objection> find_stale_equipment(const Domain& domain, const Equipment& equipment,
                                            std::span<const FullNeighbor> full_neighbors);

/// Objects to LSAs that are missing from a connected part of an area that the equipment is in. `cure` is the advice on
/// how to get them.
std::vector<Objection> find_gaps_near(const Domain& domain, const Equipment& equipment, Flushes& flushes,
                                      std::string_view cure);

/// Objects to each pulled border router that has an area which the database lacks.
std::vector<Objection> find_missing_areas(Sandbox& sandbox, const Equipment& equipment);

/// Objects to each pulled router, and each router at an end of a pulled link, whose Router-LSA arrived less than
/// `settle` ago. weir learns of a change before the routers have run their SPF, so their tables may not show it yet.
std::vector<Objection> find_unsettled(const Domain& domain, const Equipment& equipment, Timestamp now,
                                      std::chrono::seconds settle);

/// The MT-IDs (RFC 4915) for which the same routers have metrics, sorted and always with 0. The equipment must be
/// checked in each of these topologies.
std::vector<std::uint8_t> topologies_of(const Domain& domain, const Equipment& equipment);

}  // namespace weir::spf
