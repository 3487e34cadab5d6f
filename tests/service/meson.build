# The configuration.
test('config',
  executable('config_test', 'config_test.cpp',
    cpp_args: '-DWEIR_SOURCE_DIR="@0@"'.format(meson.project_source_root()),
    dependencies: [service_config, capture_wrappers, gtest], override_options: test_options))

# The BGP-LS exporter.
