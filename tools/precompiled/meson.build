# The sets of headers that are precompiled. A target names the set that most of its files include, as
# `cpp_pch: precompiled['domain']`, which halves the time that a typical file takes. That pays from four files on.
# A file still includes what it uses, so that it also compiles with -Db_pch=false.
header_sets = {
  'standard': [],
  'lsas': ['tlv/lsa.hpp', 'tlv/packet.hpp'],
  'store': ['lsdb/store.hpp'],
  'graph': ['spf/graph/prefix_table.hpp', 'spf/graph/vertex_table.hpp'],
  'tree': ['spf/tree/tree.hpp'],
  'domain': ['spf/graph/domain.hpp'],
  'speaker': ['lsdb/store.hpp', 'speaker/interface.hpp'],
  'engine': ['engine/engine.hpp'],
  'import': ['import/dump.hpp'],
  'query': ['query/context.hpp'],
  'config': ['service/config/config_parts.hpp'],
  'http': ['service/http/call.hpp'],
  'topology': ['testbed/topology/networks.hpp'],
  'emulation': ['testbed/emulation/emulator.hpp'],
  'scenario': ['testbed/scenario/scenario_reader.hpp'],
  'commands': ['tools/weir/arguments.hpp', 'engine/engine.hpp'],
  'model': ['tests/support/network.hpp'],
  'spf_harness': ['tests/spf/listener.hpp'],
  'bench': ['bench/harness.hpp'],
  'lsas_tests': ['gmock/gmock.h', 'tlv/build_v2.hpp'],
  'spf_tests': ['gmock/gmock.h', 'tests/spf/listener.hpp'],
  'speaker_tests': ['gmock/gmock.h', 'tests/speaker/pair.hpp'],
  'dataplane_tests': ['gmock/gmock.h', 'tests/dataplane/flood.hpp'],
  'engine_tests': ['gmock/gmock.h', 'engine/engine.hpp'],
  'testbed_tests': ['gmock/gmock.h', 'tests/testbed/observed_emulator.hpp'],
  'tools_tests': ['gmock/gmock.h', 'tests/tools/expect.hpp', 'tlv/build_v2.hpp'],
  'http_tests': ['gmock/gmock.h', 'tests/service/http/fake_service.hpp', 'tests/tools/expect.hpp'],
  'interop_tests': ['gmock/gmock.h', 'tests/interop/lab.hpp'],
}

precompiled = {}
foreach name, headers : header_sets
  includes = []
  foreach header : headers
    includes += f'#include "@header@"'
  endforeach
  file_name = f'precompiled_@name@.hpp'
  configure_file(input: 'precompiled.hpp.in', output: file_name, configuration: {'includes': '\n'.join(includes)})
  precompiled += {name: meson.current_build_dir() / file_name}
endforeach
