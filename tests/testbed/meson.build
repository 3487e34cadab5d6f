test('testbed',
  executable('testbed_test', 'topology_test.cpp',
    dependencies: [testbed, capture_wrappers, gtest], override_options: test_options))
