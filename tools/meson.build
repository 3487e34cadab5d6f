json = dependency('nlohmann_json')
version_define = '-DWEIR_VERSION="@0@"'.format(meson.project_version())

subdir('import')

# What the commands and the HTTP API share. The decoders are on no hot path, and take long to optimise.
listings = declare_dependency(
  dependencies: text_import,
  link_with: [
    static_library('listings',
      'listings/directory.cpp', 'listings/listing.cpp', 'listings/link_choice.cpp', 'listings/lsdb_rows.cpp',
      'listings/page.cpp', 'listings/path_report.cpp', 'listings/query.cpp', 'listings/ranking_report.cpp',
      'listings/rows.cpp', 'listings/selection.cpp',
      dependencies: engine, override_options: 'unity=on'),
    static_library('verdict_listings',
      'listings/check_report.cpp', 'listings/check_rows.cpp', 'listings/drain_check.cpp', 'listings/drain_rows.cpp',
      'listings/impact.cpp', 'listings/other_protocols.cpp', 'listings/what_if_page.cpp', 'listings/what_if_report.cpp',
      'listings/what_if_rows.cpp',
      dependencies: engine, override_options: 'unity=on'),
    static_library('lsa_detail', 'listings/detail_opaque.cpp', 'listings/detail_v2.cpp', 'listings/detail_v3.cpp', 'listings/lsa_detail.cpp',
      dependencies: [engine, json], override_options: quick_to_build)])

subdir('web')
subdir('http')
subdir('service')

cli = static_library('cli',
  'cli/changes_command.cpp', 'cli/check_command.cpp', 'cli/drains_command.cpp', 'cli/generate_command.cpp', 'cli/input.cpp',
  'cli/links_command.cpp', 'cli/lsdb_command.cpp', 'cli/progress.cpp', 'cli/question_commands.cpp',
  'cli/question_words.cpp', 'cli/routes_command.cpp',
  dependencies: [listings, testbed], override_options: 'unity=on')

subdir('emulate')

# These are on no hot path, and their libraries take long to optimise.
cli_text = static_library('cli_text', 
  'cli/arguments.cpp', 'cli/check_arguments.cpp', 'cli/options.cpp', 'cli/question_arguments.cpp', 'cli/remote_command.cpp',
  'cli/testbed_arguments.cpp',
  cpp_args: version_define,
  dependencies: [listings, http_client, dependency('CLI11'), json], override_options: quick_to_build)
