// The warnings that need the fields of a case: a mixture outside the spinodal, a flat unstable start, and a flow
// through solids.
#include <gmock/gmock.h>

#include "case/case_file.hpp"
#include "chhs/simulation.hpp"

namespace chhs {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

Case channel(const std::vector<std::string>& overrides) {
    return make_case({"grid.cells=[32, 64]", "grid.size=[1, 2]", "model.epsilon=0.07", "initial.phi=-1", "time.end=1",
                      "time.step=0.01"},
                     overrides);
}

/// The cells for which `solid` holds have 1e-6 of the permeability of the others.
std::vector<std::string> advice_with_solids(const std::string& solid, std::vector<std::string> overrides) {
    overrides.push_back("model.permeability=(" + solid + ") ? 1e-6 : 1");
    return advice(channel(overrides));
}

auto no_path(const std::string& percent) {
    return ElementsAre(AllOf(StartsWith(percent + "% of the flow"), HasSubstr("no permeable path")));
}

TEST(SpinodalAdvice, IsGivenForAMixtureThatCannotSeparate) {
    for (const char* phi : {"-0.7", "0.58", "-0.9", "0.8 + 0.1 * cos(pi * x)"}) {
        EXPECT_THAT(advice(channel({std::string("initial.phi=") + phi, "initial.noise=0.05"})),
                    ElementsAre(HasSubstr("outside the spinodal")))
            << phi;
    }
}

TEST(SpinodalAdvice, SparesPureFluidsNucleiAndUnstableMixtures) {
    for (const char* phi : {"-1", "1", "0", "-0.57", "-0.7 + 0.3 * cos(pi * x)", "y > 1.9 ? 1 : -0.7"})
        EXPECT_THAT(advice(channel({std::string("initial.phi=") + phi, "initial.noise=0.05"})), IsEmpty()) << phi;
}

TEST(SpinodalAdvice, SparesAMixtureWhoseScarcerFluidWetsTheWalls) {
    const auto warning = ElementsAre(HasSubstr("outside the spinodal"));
    EXPECT_THAT(advice(channel({"initial.phi=-0.8", "model.contact_angle=30"})), IsEmpty());
    EXPECT_THAT(advice(channel({"initial.phi=0.8", "model.contact_angle=150"})), IsEmpty());
    EXPECT_THAT(advice(channel({"initial.phi=0.8", "model.contact_angle=30"})), warning);
    EXPECT_THAT(advice(channel({"initial.phi=-0.8", "model.contact_angle=30", "grid.boundary=periodic"})),
                testing::Contains(HasSubstr("outside the spinodal")));
}

/// phi = +1 is the heavy fluid, and lies on top.
std::vector<std::string> advice_on_layers(const std::vector<std::string>& overrides) {
    return advice(make_case({"grid.cells=[32, 64]", "grid.size=[1, 2]", "model.epsilon=0.07", "model.peclet=100",
                             "model.buoyancy=1", "initial.phi=tanh((y - 1) / 0.1)", "time.end=1", "time.step=0.01"},
                            overrides));
}

TEST(FlatStartAdvice, IsGivenForTheHeavyFluidOverTheLightOne) {
    const std::vector<std::vector<std::string>> unstable{
        {},
        {"model.buoyancy=-1", "initial.phi=y < 1 ? 1 : -1"},
        {"initial.phi=0.5 < y < 1 ? 1 : -1"},
        {"model.buoyancy=-1", "grid.boundary=periodic"},
        {"model.permeability=1 + y"},
        {"model.gamma=0.2"},  // the longest wave is cut off at 0.214
        {"grid.cells=[16, 16, 32]", "grid.size=[1, 1, 2]", "initial.phi=z > 1 ? 1 : -1"}};
    for (const auto& overrides : unstable) {
        EXPECT_THAT(advice_on_layers(overrides),
                    ElementsAre(AllOf(HasSubstr("exactly flat"), HasSubstr("initial.noise"))))
            << testing::PrintToString(overrides);
    }
}

TEST(FlatStartAdvice, SparesStableLayersAndDisturbedOnes) {
    for (const char* change :
         {"model.buoyancy=-1", "model.buoyancy=0", "initial.phi=1", "model.gamma=0.23", "model.peclet=0.1",
          "initial.noise=1e-3", "initial.phi=tanh((y - 1 - 1e-4 * cos(pi * x)) / 0.1)", "model.permeability=1 + x",
          "model.contact_angle=60", "flow.injection=x + y < 0.2"}) {
        EXPECT_THAT(advice_on_layers({change}), IsEmpty()) << change;
    }
    EXPECT_THAT(advice_on_layers({"flow.inflow=1", "model.viscosity=[0.01, 1]"}), IsEmpty());
}

TEST(SpinodalAdvice, OfTheLibraryIsOnThePhiThatItStartsFrom) {
    const Execution execution{BackendKind::cpu, 1};
    const Case stable = channel({"initial.phi=-0.7"}), unstable = channel({"initial.phi=0"});
    const auto warning = ElementsAre(HasSubstr("its mean phi is -0.7,"));
    EXPECT_THAT(Simulation(stable, execution).warnings(), warning);
    EXPECT_THAT(Simulation(stable, execution, std::vector(32 * 64, 0.1)).warnings(), IsEmpty());
    EXPECT_THAT(Simulation(unstable, execution, std::vector(32 * 64, -0.7)).warnings(), warning);
}

TEST(BlockageAdvice, NamesAnInletAndAnOutletThatAreHalfSolid) {
    for (const char* permeability : {"1 : 1e-6", "1 : 1e-4", "1 : 1e-3", "1e-12 : 1e-18"}) {
        const Case setup =
            channel({"flow.inflow=0.5", std::string("model.permeability=0.25 < x < 0.75 ? ") + permeability});
        EXPECT_THAT(
            Simulation(setup, {BackendKind::cpu, 1}).warnings(),
            ElementsAre(StartsWith("50% of flow.inflow is forced"), StartsWith("50% of the outflow is forced")));
    }
}

TEST(BlockageAdvice, EndsWhenItIsFollowed) {
    const std::string walls = "x < 0.25 || x > 0.75";
    EXPECT_THAT(advice_with_solids("(" + walls + ") && 0.04 < y < 1.96", {"flow.inflow=0.5"}), IsEmpty());
    EXPECT_THAT(advice_with_solids(
                    walls, {"flow.injection=0.25 < x < 0.75 && y < 0.1", "flow.drain=0.25 < x < 0.75 && y > 1.9"}),
                IsEmpty());
}

TEST(BlockageAdvice, NamesOneSolidCellAWellAndADrain) {
    const std::string corner = "x < 1/32 && y < 1/32";
    EXPECT_THAT(advice_with_solids(corner, {"flow.inflow=1"}), ElementsAre(StartsWith("3.12% of flow.inflow")));
    EXPECT_THAT(advice_with_solids(corner, {"flow.injection=x < 1/16 && y < 1/16"}),
                ElementsAre(StartsWith("25% of flow.injection")));
    EXPECT_THAT(advice_with_solids(corner, {"flow.growth=1", "flow.drain=" + corner}),
                ElementsAre(StartsWith("100% of flow.drain")));
    EXPECT_THAT(advice_with_solids(corner, {"flow.injection=exp(-((x - 0.5)^2 + (y - 0.5)^2) / 0.01)"}), IsEmpty());
}

TEST(BlockageAdvice, FindsBarriersAndPockets) {
    const std::vector<std::string> inflow{"flow.inflow=1"};
    EXPECT_THAT(advice_with_solids("0.9 < y < 1", inflow), no_path("100"));
    EXPECT_THAT(advice_with_solids("abs(y - x - 0.5) < 0.01", inflow), no_path("100"));  // cells that touch at corners
    EXPECT_THAT(advice_with_solids("0.9 < y < 1 && x > 1/32", inflow), IsEmpty());
    const std::vector<std::string> two_wells{"flow.injection=abs(x - 0.5) < 0.05 && abs(abs(y - 1) - 0.5) < 0.05"};
    EXPECT_THAT(advice_with_solids("0.2 < sqrt((x - 0.5)^2 + (y - 0.5)^2) < 0.3", two_wells), no_path("50"));
    EXPECT_THAT(advice_with_solids("0.2 < sqrt((x - 0.5)^2 + (y - 0.5)^2) < 0.3 && y > 0.3", two_wells), IsEmpty());
}

TEST(BlockageAdvice, DoesNotTakeTheRockAroundAVugOrAWellboreForASolid) {
    for (const char* vug : {"(x - 0.5)^2 + (y - 1)^2 < 0.01", "(x - 0.5)^2 + (y - 1)^2 < 0.2", "x^2 + y^2 < 0.1"})
        EXPECT_THAT(advice(channel({"flow.inflow=1", std::string("model.permeability=") + vug + " ? 1e6 : 1"})),
                    IsEmpty())
            << vug;
    EXPECT_THAT(advice(channel({"flow.injection=x + y < 0.1", "flow.drain=x + y > 2.9",
                                "model.permeability=abs(x + y - 1.5) > 1.3 ? 1e6 : 1"})),
                IsEmpty());
}

TEST(BlockageAdvice, JudgesAMediumThatIsMostlySolidByItsPores) {
    const std::string beside_a_channel = "abs(x - 0.5) > 0.125";
    EXPECT_THAT(advice_with_solids("abs(x - 0.5) > 0.03", {"flow.inflow=1"}),
                ElementsAre(StartsWith("93.8% of flow.inflow"), StartsWith("93.8% of the outflow")));
    EXPECT_THAT(advice_with_solids("((" + beside_a_channel + ") && 0.04 < y < 1.96) || 0.9 < y < 1", {"flow.inflow=1"}),
                no_path("100"));
}

TEST(BlockageAdvice, FollowsPathsAcrossEachPeriodicEdge) {
    const std::array<std::string, 3> axes{"x", "y", "z"};
    for (const std::string& along : axes) {
        for (const std::string& periodic : axes) {
            std::string boundary = "grid.boundary=[";
            for (const std::string& axis : axes) boundary += axis == periodic ? "\"periodic\"," : "\"wall\",";
            const auto found = advice_with_solids(
                "0.2 < " + along + " < 0.3", {"grid.cells=[8, 9, 10]", "grid.size=[0.5, 0.5, 0.5]", boundary + "]",
                                              "flow.injection=" + along + " < 0.1", "flow.drain=" + along + " > 0.4"});
            EXPECT_EQ(found.size(), along == periodic ? 0 : 1) << along << periodic;
        }
    }
}

TEST(BlockageAdvice, SparesLayersRandomMediaObstaclesAndFlowsThatAreNotDriven) {
    for (const char* permeability :
         {"x < 0.5 ? 1 : 0.01", "y < 1 ? 1000 : 1", "0.9 < y < 1 ? 0.001 : 1",
          "exp(2 * (cos(9 * x + 4 * y) + cos(17 * y - 5 * x)))", "(x - 0.5)^2 + (y - 1)^2 < 0.1 ? 1e-6 : 1"}) {
        EXPECT_THAT(advice(channel({"flow.inflow=1", std::string("model.permeability=") + permeability})), IsEmpty())
            << permeability;
    }
    EXPECT_THAT(advice_with_solids("y < 1", {"model.buoyancy=1"}), IsEmpty());
}

}  // namespace
}  // namespace chhs
