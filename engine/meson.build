engine = declare_dependency(
  dependencies: [spf, dataplane, jemalloc],
  link_with: static_library('engine', 'batch_flow.cpp', 'engine.cpp', 'pipeline.cpp', 'scheduler.cpp', 'update.cpp',
    'atomic_file.cpp', 'link_ranking.cpp', 'lsa_copies.cpp', 'snapshot.cpp',
    # oneTBB 2021's flow graph casts a task after destroying it, to free its memory.
    cpp_args: sanitized ? '-fno-sanitize=vptr' : [],
    dependencies: [spf, dataplane]))

# For weir's own programs. A library user's allocator settings are their own.
allocator_settings = declare_dependency(sources: sanitized ? [] : files('allocator_settings.cpp'))

# Meson folds the internal libraries into the installed one.
public_library = static_library('weir', 'public/database.cpp', dependencies: engine, install: true)
install_headers('public/weir/weir.hpp', subdir: 'weir')
example = executable('drain_watch', 'examples/drain_watch.cpp', include_directories: 'public', link_with: public_library)
