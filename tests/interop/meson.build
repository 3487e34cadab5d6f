clock_jump = shared_library('clock_jump', 'clock_jump.cpp', override_options: 'b_sanitize=none')
mbuf_hoarder = shared_library('mbuf_hoarder', 'mbuf_hoarder.cpp',
  dependencies: [dpdk, threads], override_options: 'b_sanitize=none')

test('interop',
  executable('interop_test',
    'adjacency_test.cpp', 'bird.cpp', 'emulator_test.cpp', 'fault_test.cpp', 'frr.cpp', 'lab.cpp',
    'maintenance_test.cpp', 'node.cpp', 'packet_stream.cpp', 'recovery_test.cpp', 'reflector_test.cpp', 'relay.cpp',
    'restart_test.cpp', 'router.cpp', 'routes_test.cpp', 'shutdown_test.cpp', 'weir.cpp', 'what_if_test.cpp',
    cpp_args: '-DWEIR_BUILD_DIR="@0@"'.format(meson.project_build_root()),
    dependencies: [lab, program_runner, bgp_peers, gtest], cpp_pch: precompiled['interop_tests']),
  depends: [weir, clock_jump, mbuf_hoarder], timeout: 1200)
