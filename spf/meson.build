spf_core = static_library('spf',
    'alteration.cpp', 'area.cpp', 'area_features.cpp', 'big_vector.cpp', 'describe.cpp', 'detour_search.cpp',
    'detours.cpp', 'domain.cpp', 'first_hops.cpp', 'gaps.cpp', 'graph.cpp', 'hop_sets.cpp', 'horizon.cpp',
    'host_names.cpp', 'landmarks.cpp', 'link_listing.cpp', 'link_notes.cpp', 'link_rules.cpp', 'link_rules_bulk.cpp',
    'pairing.cpp', 'prefix_table.cpp', 'restarts.cpp', 'results.cpp', 'objection.cpp', 'root_state.cpp', 'route_selector.cpp',
    'routing_table.cpp', 'short_walks.cpp', 'single_links.cpp', 'survey.cpp', 'sweep.cpp', 'te_index.cpp',
    'topology_listing.cpp', 'tree.cpp', 'tree_large.cpp', 'tree_repair.cpp', 'tree_small.cpp',
    dependencies: [lsdb, tbb])

# Following a change across areas.
spf_areas = static_library('spf_areas',
    'border_router.cpp', 'cables.cpp', 'own_prefixes.cpp', 'route_probe.cpp', 'sandbox.cpp', 'supposition.cpp',
    'translators.cpp', 'virtual_links.cpp',
    link_with: spf_core, dependencies: [lsdb, tbb], override_options: 'unity=on')

# Checks and drain states.
spf_checks = static_library('spf_checks',
    'audiences.cpp', 'check.cpp', 'costed_out.cpp', 'crossings.cpp', 'doubts.cpp', 'drains.cpp', 'equipment.cpp',
    'partition.cpp', 'pieces.cpp', 'prefix_check.cpp', 'way_round.cpp', 'witnesses.cpp',
    link_with: spf_areas, dependencies: [lsdb, tbb], override_options: 'unity=on')

# What-ifs and paths.
spf = declare_dependency(
  dependencies: [lsdb, tbb],
  link_with: static_library('spf_questions',
    'damage.cpp', 'path_counts.cpp', 'path_search.cpp', 'paths.cpp', 'stranded.cpp', 'tree_detour.cpp', 'what_if.cpp',
    link_with: spf_checks, dependencies: [lsdb, tbb], override_options: 'unity=on'))
