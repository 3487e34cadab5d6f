speaker = declare_dependency(
  dependencies: [lsdb, dependency('libcrypto')],
  link_with: static_library('speaker',
    'acknowledgment.cpp', 'adjacency.cpp', 'authenticator.cpp', 'exchange.cpp', 'digest.cpp', 'hello.cpp',
    'identities.cpp', 'interface.cpp', 'link_layer.cpp', 'origination.cpp', 'outbox.cpp', 'pending_list.cpp',
    'reception.cpp', 'replay_guard.cpp', 'request.cpp', 'restart_helper.cpp', 'router.cpp', 'router_lsa.cpp',
    'speaker.cpp', 'status.cpp', 'flooding.cpp',
    dependencies: [lsdb, dependency('libcrypto')], cpp_pch: common_headers))
