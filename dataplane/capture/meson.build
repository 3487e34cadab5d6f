dataplane_capture = declare_dependency(
  dependencies: dataplane_packet,
  link_with: static_library('dataplane_capture',
    'capture_reader.cpp', 'capture_writer.cpp', 'pcap_format.cpp', 'pcapng_format.cpp', 'snapshot_blocks.cpp',
    dependencies: [dataplane_packet, dependency('libpcap')], cpp_pch: precompiled['standard']))
