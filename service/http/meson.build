httplib = dependency('cpp-httplib', include_type: 'system')
openssl = dependency('openssl')

service_http = declare_dependency(
  dependencies: [query, bgp, web],
  link_with: [
    static_library('service_http',
      'connection.cpp', 'database_queries.cpp', 'drain_watcher.cpp', 'event_log.cpp', 'event_stream.cpp',
      'route_queries.cpp', 'spf_log.cpp', 'verdict_queries.cpp',
      dependencies: [query, bgp, web, openssl]),
    static_library('service_http_cold',
      'api.cpp', 'call.cpp', 'endpoints.cpp', 'guards.cpp', 'map_queries.cpp', 'metrics.cpp', 'openapi.cpp',
      'parameters.cpp', 'posted_lists.cpp', 'questions.cpp', 'server.cpp', 'service_queries.cpp', 'token.cpp',
      cpp_args: version_define,
      dependencies: [query, bgp, web, openssl, httplib, json, dependency('prometheus-cpp-core')],
      override_options: quick_to_build)])

http_client = declare_dependency(
  link_with: static_library('http_client', 'client.cpp',
    include_directories: top, dependencies: [httplib, openssl], override_options: quick_to_build))
