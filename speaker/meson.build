speaker_link_sources = files('authenticator.cpp', 'digest.cpp', 'link_layer.cpp')

speaker_ospf_sources = files('acknowledgment.cpp', 'adjacency.cpp', 'description.cpp', 'hello.cpp', 'identities.cpp',
  'interface.cpp', 'origination.cpp', 'outbox.cpp', 'pending_list.cpp', 'reception.cpp', 'replay_guard.cpp',
  'request.cpp', 'restart_helper.cpp', 'router.cpp', 'router_lsa.cpp', 'speaker.cpp', 'update.cpp')

speaker_bgp_sources = files('bgp_link_state.cpp', 'bgp_message.cpp', 'bgp_rib.cpp', 'bgp_session.cpp')

speaker = declare_dependency(
  dependencies: [spf, fmt, dependency('libcrypto')],
  link_with: static_library('speaker', 'status.cpp', speaker_link_sources, speaker_ospf_sources, speaker_bgp_sources,
    dependencies: [spf, fmt, dependency('libcrypto')]))
