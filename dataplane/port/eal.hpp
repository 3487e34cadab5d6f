// Starts DPDK's Environment Abstraction Layer.
#pragma once

#include <string>
#include <vector>

namespace weir::dataplane {

/// Any thread may call this, and only the first call in a process starts EAL. The defaults need no hugepages, root or
/// PCI device, and `arguments` extend or override them. The calling thread keeps its CPU affinity. Throws InputError on
/// failure.
void start_eal(const std::vector<std::string>& arguments = {});

}  // namespace weir::dataplane
