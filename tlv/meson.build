tlv = declare_dependency(
  dependencies: base,
  link_with: static_library('tlv',
    'address.cpp', 'build.cpp', 'build_v2.cpp', 'build_v3.cpp', 'checksum.cpp', 'framing.cpp', 'ids.cpp', 'names.cpp',
    'packet.cpp', 'packet_bodies.cpp', 'traffic_engineering.cpp', 'validate.cpp',
    dependencies: base, cpp_pch: precompiled['standard']))
