bgp_peers = declare_dependency(
  dependencies: [program_runner, threads],
  link_with: static_library('bgp_peers', 'gobgp.cpp', 'peer.cpp',
    # At -O3, GCC 12 finds overflows that cannot happen in libstdc++'s strings and vectors of bytes.
    cpp_args: cpp.get_supported_arguments('-Wno-restrict', '-Wno-stringop-overread', '-Wno-stringop-overflow',
                                          '-Wno-array-bounds'),
    dependencies: tlv))

test('bgp_exporter',
  executable('bgp_exporter_test',
    'cost_test.cpp', 'exporter_test.cpp', 'feed_test.cpp', 'listener_test.cpp', 'topology_test.cpp',
    dependencies: [service_bgp, bgp_peers, model, lab, gtest], cpp_pch: precompiled['engine_tests']),
  timeout: 600)
