// The public library, as a program uses it.
#include "chhs/simulation.hpp"

#include <gmock/gmock.h>

#include <cmath>

namespace chhs {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;
using ::testing::ThrowsMessage;

constexpr Execution one_thread{BackendKind::cpu, 1};

Case mixture(const std::vector<std::string>& overrides = {}) {
    return make_case({"grid.cells=[32, 24]", "grid.size=[0.8, 0.6]", "model.epsilon=0.03", "initial.noise=0.05",
                      "time.end=1", "time.step=0.05"},
                     overrides);
}

TEST(Library, APermeabilityFileIsResampledAndWarnedOf) {
    Case setup = mixture({"grid.size=[0.8, 0.8]", "grid.cells=[32, 32]"});
    setup.model.permeability_file = CHHS_SOURCE_DIR "/tests/fields/rocks/doubtful_uneven.nc";
    setup.model.permeability_array = "K";
    EXPECT_THAT([&] { Simulation(setup, one_thread); }, ThrowsMessage<InputError>(HasSubstr("has shape (4, 4)")));
    setup.model.permeability_resample = true;
    EXPECT_THAT(Simulation(setup, one_thread).warnings(), ElementsAre(HasSubstr("unevenly spaced")));
}

TEST(Library, SettingsKeepTheRulesOfAFileAndOverridesThoseOfTheCommandLine) {
    EXPECT_THAT([] { make_case({"model.gama=1"}); }, ThrowsMessage<InputError>(StartsWith("model.gama = 1: unknown")));
    EXPECT_THAT([] { make_case({"time.end=1", "time.end=2"}); }, ThrowsMessage<InputError>(HasSubstr("given twice")));
    EXPECT_THAT(to_toml(mixture({"time.end=2"})), HasSubstr("end = 2.0"));
}

TEST(Library, AGivenPhiIsTheWholeStart) {
    Simulation noisy(mixture(), {});
    Simulation given(mixture({"initial.seed=2"}), noisy.execution(), noisy.field(Field::phi));
    EXPECT_EQ(given.step().surface_energy, noisy.step().surface_energy);
    EXPECT_EQ(given.field(Field::phi), noisy.field(Field::phi));
    EXPECT_THAT([] { Simulation(mixture(), one_thread, std::vector<double>(5)); },
                ThrowsMessage<InputError>(HasSubstr("phi has 5 values, but grid.cells = [32, 24] needs 768")));
}

TEST(Library, StepsLandOnATimeAndNoneIsTakenForRoundOff) {
    Simulation simulation(mixture(), one_thread);
    while (!simulation.has_reached(0.12)) simulation.step_towards(0.12);
    EXPECT_EQ(simulation.diagnostics().time, 0.12);
    EXPECT_EQ(simulation.step_towards(std::nextafter(0.12, 1)).step, 3);
    EXPECT_THROW(simulation.step_towards(0.1), InputError);
    EXPECT_THROW(simulation.step_towards(1.1), InputError);
}

TEST(Library, SaysWhenItsStepsAreTooLong) {
    Simulation simulation(mixture(), one_thread);
    EXPECT_THAT(simulation.warnings(), ElementsAre());
    while (!simulation.finished()) simulation.step();
    EXPECT_THAT(simulation.warnings(), ElementsAre(StartsWith("the steps are too long")));
}

}  // namespace
}  // namespace chhs
