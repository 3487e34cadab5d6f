# The configuration, and what a machine lacks for it.
test('config',
  executable('config_test', 'config_test.cpp', 'host_check_test.cpp',
    dependencies: [service_host, dpdk, test_files, gtest], override_options: quick_to_build))

# The BGP-LS exporter.
bgp_peers = declare_dependency(
  dependencies: [program_runner, threads],
  link_with: static_library('bgp_peers', 'bgp_peer.cpp', 'gobgp.cpp', dependencies: tlv, override_options: quick_to_build))

test('bgp_exporter',
  executable('bgp_exporter_test', 'bgp_exporter_test.cpp', 'bgp_listener_test.cpp', 'bgp_topology_test.cpp',
    dependencies: [service_bgp, bgp_peers, model, testbed, gtest], override_options: quick_to_build),
  timeout: 600)
