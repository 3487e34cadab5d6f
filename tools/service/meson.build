# These are on no hot path, and their libraries take long to optimise.
service_log = declare_dependency(
  link_with: static_library('service_log', 'log.cpp',
    include_directories: top, dependencies: dependency('spdlog'), override_options: ['optimization=0']))

# The configuration.

# The BGP-LS exporter.

# The service itself.
