dataplane_packet = declare_dependency(
  dependencies: speaker,
  link_with: static_library('dataplane_packet',
    'capacity.cpp', 'framer.cpp', 'ingest_report.cpp', 'instance_map.cpp', 'on_link.cpp', 'packet_reader.cpp',
    'reassembler.cpp', 'tally.cpp', 'unwrap_ip.cpp', 'unwrap_link.cpp',
    dependencies: speaker, cpp_pch: precompiled['lsas']))
