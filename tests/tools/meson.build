test_paths = ['-DWEIR_BUILD_DIR="@0@"'.format(meson.project_build_root()),
              '-DWEIR_CASES_DIR="@0@"'.format(meson.project_source_root() / 'tests/cases')]
program_runner = declare_dependency(
  dependencies: capture_wrappers,
  link_with: static_library('program_runner', 'program.cpp',
    cpp_args: test_paths, dependencies: capture_wrappers, override_options: quick_to_build))

test('tools',
  executable('tools_test',
    'cases_test.cpp', 'command_test.cpp', 'detail_test.cpp', 'dump_test.cpp', 'emulate_test.cpp',
    'limit_test.cpp', 'question_test.cpp', 'snapshot_test.cpp',
    cpp_args: test_paths,
    dependencies: [engine, program_runner, dependency('nlohmann_json'), gtest], override_options: quick_to_build),
  depends: [weir, example], timeout: 600)
