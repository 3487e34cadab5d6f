# These are on no hot path, and their libraries take long to optimise.
service_log = declare_dependency(
  link_with: static_library('service_log', 'log.cpp',
    include_directories: top, dependencies: dependency('spdlog'), override_options: quick_to_build))

# The configuration.
service_config = declare_dependency(
  dependencies: text_import,
  link_with: static_library('service_config',
    'config.cpp', 'config_api.cpp', 'config_bgp.cpp', 'config_flags.cpp', 'config_keys.cpp', 'config_limits.cpp',
    'config_ports.cpp', 'privileges.cpp', 'setting.cpp', 'setting_toml.cpp',
    dependencies: [engine, dependency('tomlplusplus')], override_options: quick_to_build))

# What the machine lacks for a configuration.
service_host = declare_dependency(
  dependencies: service_config,
  link_with: static_library('service_host', 'host.cpp', 'host_check.cpp', 'host_check_memory.cpp', 'host_check_pci.cpp',
    dependencies: [engine, dpdk, dependency('nlohmann_json')], override_options: quick_to_build))

# The BGP-LS exporter.
service_bgp = declare_dependency(
  dependencies: [engine, speaker, service_log],
  link_with: static_library('service_bgp', 'bgp_backlog.cpp', 'bgp_connection.cpp', 'bgp_exporter.cpp',
    'bgp_reader.cpp', 'bgp_socket.cpp', 'bgp_withdrawals.cpp',
    dependencies: [engine, speaker, service_log]))

# The service itself.
service = declare_dependency(
  dependencies: [service_config, service_host, service_bgp, http_api],
  link_with: static_library('service', 'databases.cpp', 'engine_options.cpp', 'mirror_watch.cpp', 'service.cpp',
    'signals.cpp', 'snapshot_files.cpp', 'view.cpp',
    dependencies: [engine, service_log], override_options: quick_to_build))
