service = declare_dependency(
  dependencies: [service_config, service_bgp, service_http],
  link_with: static_library('service',
    'databases.cpp', 'engine_options.cpp', 'mirror_gaps.cpp', 'mirror_watch.cpp', 'service.cpp', 'signals.cpp',
    'snapshot_files.cpp',
    dependencies: [service_config, service_bgp, service_http], cpp_pch: precompiled['engine']))
