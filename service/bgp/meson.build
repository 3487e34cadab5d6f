service_bgp = declare_dependency(
  dependencies: [engine, bgp, logging],
  link_with: static_library('service_bgp',
    'backlog.cpp', 'bgp_service.cpp', 'connection.cpp', 'cost_export.cpp', 'link_state_feed.cpp', 'reader.cpp',
    'shared_rib.cpp', 'socket.cpp', 'topology_export.cpp', 'withdrawals.cpp',
    dependencies: [engine, bgp, logging], cpp_pch: precompiled['engine']))
