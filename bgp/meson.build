bgp = declare_dependency(
  dependencies: analysis_inspect,
  link_with: static_library('bgp',
    'costs.cpp', 'feed_lsas.cpp', 'feed_originator.cpp', 'feed_rib.cpp', 'link_state.cpp', 'link_state_reader.cpp',
    'message.cpp', 'rib.cpp', 'session.cpp',
    dependencies: analysis_inspect, cpp_pch: precompiled['domain']))
