# The OSPF neighbour.
simulation = static_library('simulation', 'simulation.cpp', dependencies: speaker)
test('speaker', executable('speaker_test', 'adjacency_test.cpp', 'flooding_test.cpp', 'lsa_map_test.cpp',
  'origination_test.cpp', 'restart_test.cpp', 'transit_test.cpp',
  link_with: simulation, dependencies: [speaker, gtest], cpp_pch: precompiled['speaker_tests']), timeout: 300)

# Authentication and the link layer.
test('wire',
  executable('wire_test', 'authenticator_test.cpp', 'link_layer_test.cpp', 'replay_guard_test.cpp',
    dependencies: [speaker, test_files, gtest], cpp_pch: precompiled['lsas_tests']))
