// The store of fields and the scratch, and what follows from them.
#include <gmock/gmock.h>

#include "solver/fields.hpp"
#include "solver/mesh/uniform_domain.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using ::testing::ElementsAre;

TEST(FieldStore, KnowsTheTypeAndTheSizeOfEachField) {
    FieldStore store;
    store.declare({"wide"});
    store.declare({"narrow", ValueType::float32});
    store.declare({"none", ValueType::zero});
    EXPECT_EQ(store.bytes_per_cell(), 12U);
    EXPECT_THROW(store.declare({"wide"}), std::logic_error);

    const UniformDomain domain(square_cells({4, 4}, 1), one_thread, single_process(), store);
    EXPECT_EQ(domain.fields().get<float>("narrow").data()[15], 0);
    EXPECT_EQ(domain.fields().at("none").memory, nullptr);
    EXPECT_EQ(domain.fields().find<double>("absent").data(), nullptr);
    EXPECT_THROW(static_cast<void>(domain.fields().get<double>("narrow")), std::logic_error);
    EXPECT_THROW(static_cast<void>(domain.fields().get<double>("absent")), std::logic_error);
}

TEST(FieldStore, HoldsOnlyWhatTheSchemeNeeds) {
    const auto fields_of = [](const std::vector<std::string>& overrides) {
        return declare_fields(shipped("spinodal", overrides)).bytes_per_cell() / sizeof(double);
    };
    EXPECT_EQ(fields_of({"model.gamma=0"}), 6U);
    EXPECT_EQ(fields_of({}), 9U);
    EXPECT_EQ(fields_of({"time.order=2"}), 11U);
    EXPECT_EQ(fields_of({"time.order=2", "solver.pressure=exact"}), 12U);
}

TEST(FieldStore, NamesTheDatasetsOfFormatVersion1) {
    for (const char* gamma : {"model.gamma=0", "model.gamma=0.1"}) {
        EXPECT_THAT(declare_fields(shipped("spinodal", {gamma, "time.order=2"})).saved(2),
                    ElementsAre("phi", "mu", "pressure", "phi_1", "mu_1", "pressure_1", "phi_2", "mu_2"));
    }
    const FieldStore exact = declare_fields(shipped("spinodal", {"solver.pressure=exact"}));
    EXPECT_EQ(exact.saved(2).back(), "pressure_2");
    EXPECT_THAT(exact.saved(0), ElementsAre("phi", "mu", "pressure"));
}

TEST(ScratchArena, StaysInPlaceWhileTheNeedsFitAndCountsItsTurns) {
    const UniformDomain domain(square_cells({4, 4}, 1), one_thread, single_process());
    auto& scratch = domain.scratch();
    scratch.reserve(1000);
    scratch.reserve(10);
    std::byte* first = scratch.take(10);
    first[999] = std::byte{7};
    const std::int64_t turn = scratch.turn();
    EXPECT_EQ(scratch.take(1000)[999], std::byte{7});
    EXPECT_NE(scratch.turn(), turn);

    std::byte* grown = scratch.take(2000);
    EXPECT_EQ(scratch.take(2400), grown);
}

}  // namespace
}  // namespace chhs::test
