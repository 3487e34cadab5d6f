capture_wrappers = declare_dependency(
  dependencies: [dataplane, test_files],
  link_with: static_library('capture_wrappers', 'capture.cpp', 'encapsulate.cpp', 'wrap.cpp',
    dependencies: [dataplane, zlib]))

test('dataplane',
  executable('dataplane_test',
    'capacity_test.cpp', 'capture_file_test.cpp', 'device_test.cpp', 'eal_test.cpp', 'flood.cpp', 'framer_test.cpp',
    'ingest_test.cpp', 'instance_test.cpp', 'live_speaker_test.cpp', 'reassembler_test.cpp',
    'receive_filter_test.cpp', 'report_test.cpp', 'spreader_test.cpp', 'wrap_test.cpp',
    dependencies: [capture_wrappers, dpdk, gtest], cpp_pch: precompiled['dataplane_tests']),
  timeout: 300)
