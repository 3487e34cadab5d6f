test('engine',
  executable('engine_test', 'engine_test.cpp', 'spf_backoff_test.cpp', sanitized ? [] : 'allocator_test.cpp',
    dependencies: [engine, topology, allocator_settings, gtest], cpp_pch: precompiled['engine_tests']),
  timeout: 300)
