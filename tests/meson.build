gtest = [dependency('gtest', main: true), dependency('gmock')]
# Test code is not worth optimising: the libraries under test keep the build's own level.
test_options = ['optimization=0']

subdir('support')
subdir('tlv')
subdir('lsdb')
subdir('spf')
subdir('dataplane')
subdir('engine')
subdir('testbed')
subdir('tools')
