dataplane = declare_dependency(
  dependencies: [dataplane_capture, dataplane_port],
  link_with: static_library('dataplane',
    'burst_reader.cpp', 'burst_sequence.cpp', 'clash_detector.cpp', 'coordinator.cpp', 'feeder.cpp', 'ingest.cpp',
    'live_speaker.cpp', 'speaker_input.cpp', 'spreader.cpp', 'worker.cpp',
    dependencies: [dataplane_capture, dataplane_port, dpdk], cpp_pch: precompiled['store']))
