# Meson folds the internal libraries into the installed one.
public_library = static_library('weir', 'database.cpp', dependencies: engine, install: true)
install_headers('weir/weir.hpp', subdir: 'weir')
example = executable('drain_watch', 'examples/drain_watch.cpp', link_with: public_library)
