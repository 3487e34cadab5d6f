commands = declare_dependency(
  dependencies: [scenario, service, http_client],
  link_with: [
    static_library('commands',
      'changes_command.cpp', 'check_command.cpp', 'drains_command.cpp', 'generate_command.cpp', 'input.cpp',
      'links_command.cpp', 'lsdb_command.cpp', 'progress.cpp', 'question_commands.cpp', 'question_words.cpp',
      'routes_command.cpp',
      dependencies: [scenario, service, http_client], override_options: 'unity=on'),
    static_library('commands_cold',
      'arguments.cpp', 'check_arguments.cpp', 'emulate_command.cpp', 'emulate_on_port.cpp', 'emulate_outputs.cpp',
      'options.cpp', 'question_arguments.cpp', 'remote_command.cpp', 'testbed_arguments.cpp', 'view_command.cpp',
      cpp_args: version_define,
      dependencies: [scenario, service, http_client, dependency('CLI11'), json], override_options: quick_to_build)])
