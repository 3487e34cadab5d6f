engine = declare_dependency(
  dependencies: [spf, dataplane, jemalloc],
  link_with: static_library('engine', 'batch_flow.cpp', 'engine.cpp', 'pipeline.cpp', 'scheduler.cpp', 'update.cpp',
    dependencies: [spf, dataplane]))

# For weir's own programs. A library user's allocator settings are their own.
allocator_settings = declare_dependency(sources: files('allocator_settings.cpp'))

example = executable('drain_watch', 'examples/drain_watch.cpp', dependencies: engine)
