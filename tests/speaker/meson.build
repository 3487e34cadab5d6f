# The OSPF neighbour.
test('speaker', executable('speaker_test', 'adjacency_test.cpp', 'flooding_test.cpp', 'simulation.cpp',
  dependencies: [speaker, gtest], override_options: test_options), timeout: 300)

# Authentication and the link layer.

# BGP-LS.
