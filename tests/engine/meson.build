test('engine',
  executable('engine_test',
    'engine_test.cpp', 'request_view_test.cpp', 'spf_backoff_test.cpp', sanitized ? [] : 'allocator_test.cpp',
    dependencies: [engine, topology, model, allocator_settings, gtest],
    cpp_pch: precompiled['engine_tests']),
  timeout: 300)
