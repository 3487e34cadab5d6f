httplib = dependency('cpp-httplib', include_type: 'system')
openssl = dependency('openssl')

# These are on no hot path, and their libraries take long to optimise.
http_text = static_library('http_text',
  'api.cpp', 'call.cpp', 'endpoints.cpp', 'guards.cpp', 'map_queries.cpp', 'posted_lists.cpp', 'questions.cpp', 'metrics.cpp', 'openapi.cpp', 'parameters.cpp',
  'server.cpp', 'service_queries.cpp', 'token.cpp',
  cpp_args: version_define,
  dependencies: [listings, speaker, httplib, openssl, json, dependency('prometheus-cpp-core')],
  override_options: quick_to_build)

http_api = declare_dependency(
  dependencies: [listings, speaker, web],
  link_with: [http_text, static_library('http_api',
    'connection.cpp', 'database_queries.cpp', 'drain_watcher.cpp', 'event_log.cpp', 'event_stream.cpp',
    'route_queries.cpp', 'spf_log.cpp', 'verdict_queries.cpp',
    dependencies: [listings, speaker, openssl])])

http_client = declare_dependency(
  link_with: static_library('http_client', 'client.cpp',
    include_directories: top, dependencies: [httplib, openssl], override_options: quick_to_build))
