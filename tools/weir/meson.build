commands = declare_dependency(
  dependencies: [scenario, service, http_client],
  link_with: static_library('commands',
    'arguments.cpp', 'changes_command.cpp', 'emulate_capture.cpp', 'emulate_command.cpp', 'emulate_on_port.cpp',
    'emulate_outputs.cpp', 'generate_command.cpp', 'input.cpp', 'local_command.cpp', 'progress.cpp',
    'query_arguments.cpp', 'query_values.cpp', 'remote_command.cpp', 'testbed_arguments.cpp', 'view_command.cpp',
    cpp_args: version_define,
    dependencies: [scenario, service, http_client, dependency('CLI11'), json], cpp_pch: precompiled['commands']))
