emulation = declare_dependency(
  dependencies: [topology, engine],
  link_with: static_library('emulation',
    'assessment.cpp', 'captured_network.cpp', 'conformance.cpp', 'drain_log.cpp', 'emulator.cpp', 'expectations.cpp',
    'forwarding.cpp', 'gateway.cpp', 'live_port.cpp', 'remote_end.cpp', 'scenario.cpp', 'scenario_run.cpp', 'tap.cpp',
    'targets.cpp', 'transition.cpp',
    dependencies: [topology, engine], cpp_pch: precompiled['emulation']))
