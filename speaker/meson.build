speaker_link_sources = files('authenticator.cpp', 'digest.cpp', 'link_layer.cpp')

speaker_ospf_sources = files()

speaker_bgp_sources = files('bgp_link_state.cpp', 'bgp_message.cpp', 'bgp_rib.cpp', 'bgp_session.cpp')

speaker = declare_dependency(
  dependencies: [spf, fmt, dependency('libcrypto')],
  link_with: static_library('speaker', 'status.cpp', speaker_link_sources, speaker_ospf_sources, speaker_bgp_sources,
    dependencies: [spf, fmt, dependency('libcrypto')]))
