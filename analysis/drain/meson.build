analysis_drain = declare_dependency(
  dependencies: analysis_inspect,
  link_with: [
    static_library('analysis_drain',
      'detour_search.cpp', 'detours.cpp', 'landmarks.cpp', 'objection.cpp', 'short_walks.cpp',
      dependencies: analysis_inspect),
    static_library('analysis_drain_whole',
      'audiences.cpp', 'check.cpp', 'costed_out.cpp', 'crossings.cpp', 'doubts.cpp', 'drains.cpp', 'equipment.cpp',
      'own_prefixes.cpp', 'pieces.cpp', 'prefix_check.cpp', 'sandbox.cpp', 'supposition.cpp', 'translators.cpp',
      'virtual_links.cpp', 'way_round.cpp', 'witnesses.cpp',
      dependencies: analysis_inspect, override_options: 'unity=on')])
