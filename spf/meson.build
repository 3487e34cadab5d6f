spf_core = static_library('spf',
    'area.cpp', 'area_features.cpp', 'big_vector.cpp', 'describe.cpp', 'detour_search.cpp', 'detours.cpp', 'domain.cpp',
    'drains.cpp', 'first_hops.cpp', 'gaps.cpp', 'graph.cpp', 'hop_sets.cpp', 'horizon.cpp', 'landmarks.cpp',
    'link_listing.cpp', 'link_notes.cpp', 'link_rules.cpp', 'link_rules_bulk.cpp', 'pairing.cpp', 'prefix_table.cpp',
    'results.cpp', 'route_selector.cpp', 'routing_table.cpp', 'short_walks.cpp', 'single_links.cpp', 'sweep.cpp',
    'te_index.cpp', 'topology_listing.cpp', 'tree.cpp', 'tree_large.cpp', 'tree_repair.cpp', 'tree_small.cpp',
    dependencies: [lsdb, tbb])

# What-ifs and paths.
spf = declare_dependency(
  dependencies: [lsdb, tbb],
  link_with: static_library('spf_questions',
    'cables.cpp', 'path_search.cpp', 'paths.cpp', 'pieces.cpp', 'withdrawals.cpp', 'supposition.cpp', 'what_if.cpp',
    link_with: spf_core, dependencies: [lsdb, tbb], override_options: 'unity=on'))
