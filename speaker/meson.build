speaker = declare_dependency(
  dependencies: [lsdb, dependency('libcrypto')],
  link_with: static_library('speaker',
    'adjacency.cpp', 'authenticator.cpp', 'database.cpp', 'departure.cpp', 'digest.cpp', 'exchange.cpp', 'flooding.cpp',
    'hello.cpp', 'identities.cpp', 'interface.cpp', 'interface_table.cpp', 'link_layer.cpp', 'origination.cpp',
    'outbox.cpp', 'pending_list.cpp', 'reception.cpp', 'replay_guard.cpp', 'request.cpp', 'restart_helper.cpp',
    'restart_order.cpp', 'router.cpp', 'router_lsa.cpp', 'speaker.cpp', 'status.cpp', 'update_body.cpp',
    dependencies: [lsdb, dependency('libcrypto')], cpp_pch: precompiled['speaker']))
