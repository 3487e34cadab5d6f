service_bgp = declare_dependency(
  dependencies: [engine, bgp, logging],
  link_with: static_library('service_bgp',
    'backlog.cpp', 'connection.cpp', 'exporter.cpp', 'reader.cpp', 'socket.cpp', 'withdrawals.cpp',
    dependencies: [engine, bgp, logging], cpp_pch: precompiled['engine']))
