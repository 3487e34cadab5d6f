analysis_drain = declare_dependency(
  dependencies: analysis_inspect,
  link_with: static_library('analysis_drain',
    'witness_destinations.cpp', 'check.cpp', 'costed_out.cpp', 'crossings.cpp', 'detour_search.cpp', 'detours.cpp', 'doubts.cpp',
    'drain_state.cpp', 'drains.cpp', 'equipment.cpp', 'landmarks.cpp', 'objection.cpp', 'own_prefixes.cpp',
    'cut_off.cpp', 'prefix_check.cpp', 'sandbox.cpp', 'short_walks.cpp', 'proposal.cpp', 'translators.cpp',
    'virtual_links.cpp', 'way_round.cpp', 'witnesses.cpp',
    dependencies: analysis_inspect, cpp_pch: common_headers))
