test('query', executable('query_test', 'listing_test.cpp', dependencies: [query, gtest]))
