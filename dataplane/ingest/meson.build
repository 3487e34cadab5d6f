dataplane = declare_dependency(
  dependencies: [dataplane_capture, dataplane_port],
  link_with: static_library('dataplane',
    'clash_detector.cpp', 'coordinator.cpp', 'feeder.cpp', 'admitted_burst.cpp', 'ingest.cpp', 'lanes.cpp',
    'live_speaker.cpp', 'spreader.cpp', 'worker.cpp',
    dependencies: [dataplane_capture, dataplane_port, dpdk], cpp_pch: precompiled['store']))
