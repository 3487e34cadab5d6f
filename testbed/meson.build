testbed = declare_dependency(
  dependencies: dataplane,
  link_with: static_library('testbed', 'flood.cpp', 'graphml.cpp', 'originator.cpp', 'shapes.cpp',
    dependencies: [dataplane, dependency('pugixml')]))

# For the tests and benchmarks that start `weir run`.
live_testbed = declare_dependency(
  dependencies: testbed,
  link_with: static_library('live_testbed', 'memory_file.cpp', 'network_namespace.cpp', 'packet_socket.cpp', 'peer.cpp',
    dependencies: testbed))

subdir('emulation')
