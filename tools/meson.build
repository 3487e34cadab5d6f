subdir('service')
subdir('http')

cli = static_library('cli',
  'cli/changes_command.cpp', 'cli/drains_command.cpp', 'cli/generate_command.cpp', 'cli/input.cpp',
  'cli/links_command.cpp', 'cli/listing.cpp', 'cli/lsdb_command.cpp', 'cli/progress.cpp',
  'cli/routes_command.cpp',
  dependencies: [engine, testbed])

# These are on no hot path, and their libraries take long to optimise.
cli_text = static_library('cli_text',
  'cli/arguments.cpp', 'cli/detail_opaque.cpp', 'cli/detail_v2.cpp', 'cli/detail_v3.cpp', 'cli/lsa_detail.cpp',
  cpp_args: '-DWEIR_VERSION="@0@"'.format(meson.project_version()),
  dependencies: [engine, dependency('CLI11'), dependency('nlohmann_json')], override_options: ['optimization=0'])
