test('config',
  executable('config_test', 'bgp_test.cpp', 'config_test.cpp', 'host_check_test.cpp',
    dependencies: [service_config, dpdk, test_files, gtest]))
