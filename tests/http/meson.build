test('http',
  executable('http_test', 'access_test.cpp', 'event_test.cpp', 'fake_service.cpp', 'gate_test.cpp',
    'interface_test.cpp', 'query_test.cpp',
    cpp_args: '-DWEIR_SOURCE_DIR="@0@"'.format(meson.project_source_root()),
    dependencies: [http_api, testbed, program_runner, json, openssl, gtest], override_options: quick_to_build),
  depends: weir, timeout: 600)
