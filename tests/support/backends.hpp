// Runs a suite on every back end.
#pragma once

#include <gtest/gtest.h>

#include "machine/hardware.hpp"

namespace chhs::test {

inline constexpr Execution one_thread{.backend = BackendKind::cpu, .threads = 1};

class OnEachBackend : public testing::TestWithParam<BackendKind> {
protected:
    void SetUp() override {
        if (GetParam() != BackendKind::cuda) return;
        if (const Gpus gpus = find_gpus(); gpus.usable.empty()) GTEST_SKIP() << gpus.problem;
    }

    [[nodiscard]] static Execution execution() { return resolve({.backend = GetParam(), .threads = 1}); }
};

}  // namespace chhs::test

#define CHHS_ON_EACH_BACKEND(Suite)                                                                       \
    INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(chhs::BackendKind::cpu, chhs::BackendKind::cuda), \
                             [](const auto& which) { return chhs::name_of(which.param); })
