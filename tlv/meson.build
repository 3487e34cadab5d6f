tlv = declare_dependency(
  include_directories: top,
  dependencies: fmt,
  link_with: static_library('tlv',
    'address.cpp', 'build.cpp', 'build_v2.cpp', 'build_v3.cpp', 'checksum.cpp', 'ids.cpp', 'names.cpp', 'packet.cpp',
    'framing.cpp', 'packet_bodies.cpp', 'traffic_engineering.cpp', 'validate.cpp',
    include_directories: top, dependencies: fmt))
