# For the tests and benchmarks that start `weir run`.
lab = declare_dependency(
  dependencies: topology,
  link_with: static_library('lab',
    'cost_sink.cpp', 'memory_file.cpp', 'network_namespace.cpp', 'packet_socket.cpp', 'peer.cpp',
    dependencies: topology, cpp_pch: precompiled['standard']))
