// The library headers that most of the tests include. The compiler reads them once for each suite.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <random>

#include "base/precompiled/common.hpp"
