test('bgp',
  executable('bgp_test',
    'feed_test.cpp', 'link_state_reader_test.cpp', 'link_state_test.cpp', 'rib_test.cpp', 'session_test.cpp',
    dependencies: [bgp, gtest], cpp_pch: precompiled['lsas_tests']))
