dataplane = declare_dependency(dependencies: [lsdb])
