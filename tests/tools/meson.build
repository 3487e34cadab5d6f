test('tools',
  executable('tools_test', 'cases_test.cpp', 'command_test.cpp', 'detail_test.cpp', 'program.cpp',
    'snapshot_test.cpp',
    cpp_args: ['-DWEIR_BUILD_DIR="@0@"'.format(meson.project_build_root()),
               '-DWEIR_CASES_DIR="@0@"'.format(meson.project_source_root() / 'tests/cases')],
    dependencies: [engine, capture_wrappers, dependency('nlohmann_json'), gtest], override_options: test_options),
  depends: [weir, example], timeout: 600)
