analysis_drain = declare_dependency(
  dependencies: analysis_inspect,
  link_with: static_library('analysis_drain',
    'cheapest_arcs.cpp', 'check.cpp', 'costed_out.cpp', 'crossings.cpp', 'cut_off.cpp', 'detour_search.cpp',
    'detours.cpp', 'doubts.cpp', 'drain_state.cpp', 'drain_tracker.cpp', 'drains.cpp', 'equipment.cpp',
    'flag_sensitivity.cpp', 'flag_states.cpp', 'landmarks.cpp', 'objection.cpp', 'own_prefixes.cpp',
    'prefix_check.cpp', 'prefix_dependencies.cpp', 'proposal.cpp', 'radial_search.cpp', 'reconvergence.cpp',
    'sandbox.cpp', 'short_walks.cpp', 'shutdown_flags.cpp', 'sole_prefix.cpp', 'translators.cpp', 'virtual_links.cpp',
    'way_round.cpp', 'witness_destinations.cpp', 'witnesses.cpp',
    dependencies: analysis_inspect, cpp_pch: precompiled['domain']))
