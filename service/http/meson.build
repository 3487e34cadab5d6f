httplib = dependency('cpp-httplib', include_type: 'system')
openssl = dependency('openssl')

service_http = declare_dependency(
  dependencies: [query, bgp, web],
  link_with: static_library('service_http',
    'answer_query.cpp', 'api.cpp', 'call.cpp', 'connection.cpp', 'drain_watcher.cpp', 'endpoints.cpp', 'event_log.cpp',
    'event_stream.cpp', 'guards.cpp', 'metrics.cpp', 'openapi.cpp', 'parameters.cpp', 'posted_lists.cpp', 'server.cpp',
    'service_queries.cpp', 'spf_log.cpp', 'token.cpp',
    cpp_args: version_define,
    dependencies: [query, bgp, web, openssl, httplib, json, dependency('prometheus-cpp-core')],
    cpp_pch: precompiled['http']))

http_client = declare_dependency(
  link_with: static_library('http_client', 'client.cpp',
    include_directories: top, dependencies: [httplib, openssl]))
