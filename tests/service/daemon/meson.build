test('daemon', executable('daemon_test', 'mirror_gaps_test.cpp', dependencies: [service, topology, program_runner, gtest]))
