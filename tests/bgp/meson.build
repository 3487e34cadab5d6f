test('bgp', executable('bgp_test', 'link_state_test.cpp', 'rib_test.cpp', 'session_test.cpp',
  dependencies: [bgp, gtest], cpp_pch: precompiled['lsas_tests']))
