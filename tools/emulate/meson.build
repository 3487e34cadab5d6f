# The emulator does the heavy work, so these need no optimising.
emulate = declare_dependency(
  dependencies: [emulation, service],
  link_with: static_library('emulate',
    'emulate.cpp', 'link_settings.cpp', 'on_port.cpp', 'outputs.cpp', 'plot.cpp', 'report.cpp', 'scenario_reader.cpp',
    'step_settings.cpp', 'topology_settings.cpp',
    link_with: cli, dependencies: [emulation, listings], override_options: quick_to_build))
