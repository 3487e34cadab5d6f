engine = declare_dependency(
  dependencies: [analysis, dataplane, jemalloc],
  link_with: static_library('engine',
    'batch.cpp', 'batch_flow.cpp', 'batch_threads.cpp', 'collector.cpp', 'domain_copies.cpp', 'domain_list.cpp',
    'domain_registry.cpp', 'domain_state.cpp', 'engine.cpp', 'engine_view.cpp', 'lsa_copies.cpp',
    'pipeline.cpp', 'publisher.cpp', 'ranking.cpp', 'request_view.cpp', 'scheduler.cpp', 'snapshot.cpp', 'update.cpp',
    # oneTBB 2021's flow graph casts a task after destroying it, to free its memory.
    cpp_args: sanitized ? '-fno-sanitize=vptr' : [],
    dependencies: [analysis, dataplane, jemalloc], cpp_pch: precompiled['engine']))

# For weir's own programs. A library user's allocator settings are their own.
allocator_settings = declare_dependency(sources: sanitized ? [] : files('allocator_settings.cpp'))
