bgp = declare_dependency(
  dependencies: analysis_inspect,
  link_with: static_library('bgp',
    'link_state.cpp', 'message.cpp', 'rib.cpp', 'session.cpp',
    dependencies: analysis_inspect, cpp_pch: precompiled['lsas']))
