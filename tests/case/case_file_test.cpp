#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <numbers>
#include <random>

#include "case/case_fixture.hpp"
#include "chhs/simulation.hpp"

namespace chhs::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using CaseFileTest = CaseFixture;

const std::string full_case = R"toml(# Every key.
[grid]
cells = [8, 6, 4]
size = [2.0, 1.5, 1.0]
boundary = ["periodic", "wall", "periodic"]
[model]
epsilon = 0.3
peclet = 20.0
gamma = 0.12
viscosity = [0.1, 0.5]
mobility = "degenerate"
buoyancy = -3.0
mobility_floor = 0.02
[initial]
phi = "0.4 * cos(pi * x) + z"
noise = 0.05
seed = 7
pressure = "balanced"
[time]
end = 5.0
step = 0.05
order = 2
tolerance = 0.0005
[solver]
tolerance = 1e-10
precision = "double"
pressure = "exact"
[output]
times = [1.0, 3.0]
checkpoint_minutes = 2.5
fields = ["physical_pressure", "phi"]
float32 = true
compression = 4
)toml";

TEST_F(CaseFileTest, ReadsEveryKey) {
    const Case expected{{{8, 6, 4}, {2, 1.5, 1}, {Boundary::periodic, Boundary::wall, Boundary::periodic}},
                        {0.3, 20, 0.12, {0.1, 0.5}, MobilityLaw::degenerate, 1, -3, 0.02},
                        {"0.4 * cos(pi * x) + z", {}, 0.05, 7, InitialPressure::balanced},
                        {5, 0.05, 2, 5e-4},
                        {1e-10, Precision::full, PressureMethod::exact},
                        {0, {1, 3}, 0, 2.5, {Field::physical_pressure, Field::phi}, true, 4}};
    EXPECT_EQ(load(full_case), expected);
    EXPECT_EQ("# Every key.\n" + replaced(to_toml(expected), "\n\n", "\n"), full_case);
}

TEST_F(CaseFileTest, FillsInTheDefaults) {
    const Case expected{
        {{4, 3}, {1, 0.75}, {Boundary::wall, Boundary::wall}}, {.epsilon = 0.25}, {}, {1, 0.125}, {}, {}};
    EXPECT_EQ(load(small_case + "[output]\n[sweep]\n"), expected);
}

TEST_F(CaseFileTest, WrittenCasesReadBackExactly) {
    std::mt19937_64 random(1);
    const auto number = [&] { return std::pow(10.0, std::uniform_real_distribution(-6.0, 6.0)(random)); };
    for (int trial = 0; trial < 100; ++trial) {
        auto setup = load(trial % 2 == 0 ? small_case : full_case);
        for (double& length : setup.grid.size) length = number();
        setup.model = {number(), number(), std::round(number()), {number(), number()}, MobilityLaw::constant,
                       number(), -number()};
        setup.initial.seed = random() >> 1;
        if (trial % 4 == 0) setup.initial.file = folder / "a \"start\" \\ \t\n\xC3\xA9.npy";
        setup.time.step = number();
        EXPECT_EQ(load(to_toml(setup)), setup) << to_toml(setup);
    }
}

TEST_F(CaseFileTest, FilesAsPeopleSaveThemGiveTheSameCase) {
    const auto clean = load(full_case);
    const auto latin1 = "# Gr\xF6\xDF\x65 in \xB5m\n" + full_case;
    const std::vector<std::string> saved{
        "\xEF\xBB\xBF" + full_case,
        "\xFF\xFE" + widened(replaced(latin1, "\n", "\r\n"), 2, false),
        "\xFE\xFF" + widened(latin1, 2, true),
        widened("\xFF", 1, false) + widened("\xFE", 3, false) + widened(latin1, 4, false),
        widened(latin1, 2, false),
        widened(latin1, 4, true),
        latin1,
        replaced(full_case, "\n", "\r\n") + "\x1A",
        replaced(full_case, "\n", "\r"),
        full_case.substr(0, full_case.size() - 1),
        replaced(replaced(full_case, " = ", "\xC2\xA0=\t"), "-3.0",
                 "\xE2\x88\x92"
                 "3"),
        replaced(replaced(full_case, ".0,", ","), ".0\n", "\n"),
        replaced(replaced(full_case, "[8, 6, 4]", "[8.0, 6, 4e0]"), "0.12", "\"0.12\""),
        replaced(replaced(full_case, "periodic", "Periodic"), "double", " DOUBLE"),
    };
    for (const auto& bytes : saved) EXPECT_EQ(load(bytes), clean) << testing::PrintToString(bytes);
}

TEST_F(CaseFileTest, NamesInUtf16KeepTheirCharacters) {
    const auto start = "\xFF\xFE" + widened(small_case + "[initial]\nfile = '\xE9", 2, false);
    const auto setup = load(start + "\x3D\xD8\xA7\xDC" + widened("'", 2, false));
    EXPECT_EQ(setup.initial.file, folder / "\u00E9\U0001F4A7");
}

TEST_F(CaseFileTest, AnErrorNamesFileLineKeyValueAndRule) {
    EXPECT_EQ(refused(replaced(small_case, "epsilon = 0.25", "epsilon = -0.25")),
              (folder / "case.toml").string() + ":6: model.epsilon = -0.25: must be a number above 0");
    EXPECT_EQ(refused(small_case, {"time.order=3"}), "--set: time.order = 3: must be a whole number from 1 to 2");
    EXPECT_THAT(refused(replaced(small_case, "end = 1.0", "")), HasSubstr("case.toml: time.end is missing"));
}

TEST_F(CaseFileTest, RefusesValuesThatBreakARule) {
    const std::vector<std::pair<std::string, std::string>> wrong{
        {"grid.cells=[1, 3]", "each a whole number from 2"},
        {"grid.cells=[4.5, 3]", "each a whole number from 2"},
        {"grid.cells=64", "a list of 2 or 3 extents"},
        {"grid.cells=[2, 2, 2, 2]", "a list of 2 or 3 extents"},
        {"grid.cells=[1000000000, 1000000000]", "do not fit in memory: phi alone needs 8e+09 GB"},
        {"grid.size=[1, 1, 1]", "each of the 2 axes"},
        {"grid.size=[1, 0]", "each a number above 0"},
        {"grid.size=[1, 1e-200]", "too small or too large"},
        {"grid.boundary=[wall]", "each of the 2 axes"},
        {"grid.boundary=open", R"("wall" or "periodic")"},
        {"model.epsilon=inf", "a number above 0"},
        {"model.epsilon=0,5", "a number above 0"},
        {"model.epsilon=true", "a number above 0"},
        {"model.epsilon=1/0", "a number above 0"},
        {"model.epsilon=x/2", "cannot read \"x\": a formula for a number knows pi"},
        {"grid.size=[2pi, 1]", "not a valid formula"},
        {"grid.cells=[9/2, 3]", "each a whole number from 2"},
        {"model.mobility_floor=0", "a number above 0"},
        {"initial.seed=1..4", "a range is only for initial.seed in [sweep]"},
        {"model.gamma=-1", "0 or above"},
        {"model.buoyancy=nan", "a finite number"},
        {"model.viscosity=[1, 2, 3]", "one number or [at phi = +1, at phi = -1]"},
        {"model.mobility=constant", R"(a number above 0 or "degenerate")"},
        {"initial.phi=[1]", "a finite number, or a formula"},
        {"initial.phi=0,5", "decimal point"},
        {"initial.phi=0,5 * (x + 1,5)", "decimal point"},
        {"initial.phi=cos(z)", "a formula in 2D knows x, y,"},
        {"initial.phi=cos(x", "not a valid formula"},
        {"initial.phi=''", "not a valid formula"},
        {"initial.phi=x**2", "x^2"},
        {"initial.phi=x = 1 ? 1 : -1", "compare with =="},
        {"initial.phi=x" + std::string(9999, ' ') + "+1", "at most 10,000 characters"},
        {"initial.seed=-1", "a whole number from 0"},
        {"initial.file=''", "the name of a file"},
        {"time.step=1e-300", "must reach time.end"},
        {"solver.precision=single", R"("mixed" or "double")"},
        {"output.times=[3, 1]", "rising order"},
        {"output.fields=[phi, phi]", "different fields"},
        {"output.float32=1", "true or false"},
        {"output.compression=10", "from 0 to 9"},
    };
    for (const auto& [change, rule] : wrong) {
        const auto message = refused(small_case, {change});
        EXPECT_THAT(message, HasSubstr("--set: " + change.substr(0, change.find('=')) + " = "));
        EXPECT_THAT(message, HasSubstr(rule));
    }
}

TEST_F(CaseFileTest, ANumberMayBeAConstantFormula) {
    const auto bare = replaced(small_case, "[time]", "viscosity = 1/12\n[time]");
    EXPECT_THAT(refused(bare), HasSubstr("formulas go in quotes"));
    EXPECT_EQ(load(replaced(bare, "1/12", "\"1/12\"")), load(small_case));

    const auto setup =
        load(small_case, {"grid.size=[2*pi, max(1, sqrt(4))]", "grid.cells=[2^8, 3]", "initial.phi=1/2"});
    EXPECT_THAT(setup.grid.size, ElementsAre(2 * std::numbers::pi, 2));
    EXPECT_THAT(setup.grid.cells, ElementsAre(256, 3));
    EXPECT_EQ(setup.initial.phi, "1/2");
    EXPECT_EQ(load(to_toml(setup)), setup);
}

TEST_F(CaseFileTest, OneExtentIsAdvisedAGridThatSolvesTheProblemIn1D) {
    const auto line = [](const std::string& cells, const std::string& size) {
        return std::vector<std::string>{"grid.cells=" + cells, "grid.size=" + size};
    };
    for (const auto& grid : {line("[128]", "[8]"), line("128", "8"), line("[128, 1]", "[8, 1]")}) {
        EXPECT_THAT(refused(small_case, grid), HasSubstr("give grid.cells = [128, 2] and grid.size = [8, 0.125]"));
    }
    auto setup = load(small_case, line("[128, 2]", "[8, 0.125]"));
    EXPECT_THAT(advice(setup), IsEmpty());
    setup.initial.phi = "x < 4 ? -1 : 1";
    setup.time.end = 20;
    Simulation simulation(setup, {BackendKind::cpu, 1});
    while (!simulation.finished()) simulation.step();
    const auto phi = simulation.field(Field::phi);
    for (std::size_t cell = 0; cell < phi.size(); ++cell) {
        const double x = (static_cast<double>(cell % 128) + 0.5) / 16;
        EXPECT_NEAR(phi[cell], std::tanh((x - 4) / (std::numbers::sqrt2 * 0.25)), 5e-3);
    }
}

TEST_F(CaseFileTest, AnUnknownKeySuggestsTheNearest) {
    const std::vector<std::pair<std::string, std::string>> typed{
        {"model.gama", "model.gamma"},    {"model.eps", "model.epsilon"},          {"Model.Peclet", "model.peclet"},
        {"time.gamma", "model.gamma"},    {"solve.tolerance", "solver.tolerance"}, {"time.tol", "time.tolerance"},
        {"viscosity", "model.viscosity"}, {"sweep.initial.sed", "initial.seed"},   {"time.dt", "time.step"}};
    for (const auto& [key, meant] : typed) {
        EXPECT_THAT(refused(small_case, {key + "=1"}), HasSubstr("unknown key; did you mean " + meant + "?"));
    }
    EXPECT_THAT(refused(small_case + "[outputs]\nevery = 1"), HasSubstr(":12: outputs.every = 1: unknown key"));
    EXPECT_THAT(refused(small_case + "[outputs]"), HasSubstr(":11: outputs = {}: unknown key"));
}

TEST_F(CaseFileTest, AKeyThatIsNearToNoneGetsTheKeysOfItsTable) {
    for (const std::string key : {"model.free_energy", "model.density", "model.porosity", "model.permeability.name"}) {
        EXPECT_THAT(refused(small_case, {key + "=1"}),
                    HasSubstr("unknown key; the keys of [model] are epsilon, peclet"));
    }
    EXPECT_THAT(refused(small_case, {"time.final=1"}), HasSubstr("the keys of [time] are end, step"));
    EXPECT_THAT(refused(small_case, {"chemistry.rate=1"}), HasSubstr("the tables are [grid], [model], [initial]"));
    EXPECT_THAT(refused(small_case, {"grid.szie=1"}), HasSubstr("did you mean grid.size?"));
    EXPECT_THAT(refused(small_case, {"model.permeability_file=k"}), HasSubstr("did you mean model.permeability.file?"));
}

TEST_F(CaseFileTest, ASyntaxErrorShowsItsLineAndLikelyCause) {
    const std::vector<std::pair<std::string, std::string>> lines{
        {"noise = 0,05", "decimal point"},       {"noise = .05", "a digit on each side"},
        {"phi = cos(x)", "go in quotes"},        {"phi = \u201Ccos(x)\u201D", "straight quotes"},
        {R"(file = "C:\data\a.npy")", "with /"}, {"seed =", "no value"}};
    for (const auto& [line, cause] : lines) {
        const auto message = refused(fmt::format("{}[initial]\n{}\n", small_case, line));
        EXPECT_THAT(message, HasSubstr(fmt::format("case.toml:12: {}: not valid TOML", line)));
        EXPECT_THAT(message, HasSubstr(cause));
    }
    EXPECT_THAT(refused(small_case + "[initial]\nfile = 'd\xE9part.npy'"), HasSubstr("not UTF-8"));
}

TEST_F(CaseFileTest, ALineThatIsMendedAsAdvisedIsRead) {
    const std::vector<std::array<std::string, 3>> lines{
        {"noise = 0,05", "decimal point", "noise = 0.05"},
        {"noise = 5.e-2", "a digit on each side", "noise = 5.0e-2"},
        {"resample = False", "in lower case", "resample = false"},
        {"pressure = balanced", "go in quotes", "pressure = 'balanced'"},
        {R"(file = "..\data\a.npy")", "with /", R"(file = "../data/a.npy")"},
        {"phi = 'x**2'", "x^2", "phi = 'x^2'"},
        {"phi = 'x = y'", "compare with ==", "phi = 'x == y'"},
        {"phi = '0 < x > y'", "&&", "phi = '0 < x && x > y'"},
        {"nois = 1", "did you mean initial.noise", "noise = 1"}};
    for (const auto& [wrong, advice, mended] : lines) {
        EXPECT_THAT(refused(fmt::format("{}[initial]\n{}", small_case, wrong)), HasSubstr(advice));
        EXPECT_NO_THROW(load(fmt::format("{}[initial]\n{}", small_case, mended))) << mended;
    }
}

TEST_F(CaseFileTest, RefusesWhatIsNoCaseFile) {
    EXPECT_THAT(refusal([&] { load_case(folder / "absent.toml"); }), HasSubstr("absent.toml: No such file"));
    EXPECT_THAT(refusal([&] { load_case(folder.path()); }), HasSubstr("it is a folder"));
    EXPECT_THAT(refused(""), HasSubstr("grid.cells is missing"));
    EXPECT_THAT(refused(std::string("\x89HDF\r\n\x1A\n\0\0", 10)), HasSubstr("this is not text"));
    EXPECT_THAT(refused(small_case + std::string(1'100'000, '#')), HasSubstr("at most 1 MB"));
    EXPECT_EQ(load(small_case + std::string(999'000, '#')), load(small_case));
}

TEST_F(CaseFileTest, OverridesNeedNoQuotes) {
    const auto setup =
        load(small_case, {"grid.boundary=[Periodic,wall]", "model.mobility=degenerate", "model.gamma=1",
                          " model.gamma = .5 ", "initial.phi=x >= 0.5 ? max(x, y) : -1", "output.fields=phi"});
    EXPECT_THAT(setup.grid.boundary, ElementsAre(Boundary::periodic, Boundary::wall));
    EXPECT_EQ(setup.model.mobility_law, MobilityLaw::degenerate);
    EXPECT_EQ(setup.model.gamma, 0.5);
    EXPECT_EQ(setup.initial.phi, "x >= 0.5 ? max(x, y) : -1");
    EXPECT_THAT(setup.output.fields, ElementsAre(Field::phi));
    EXPECT_THAT(load(small_case, {"output.fields=[]"}).output.fields, IsEmpty());
    for (const auto* text : {"", "model.gamma", "model.gamma=", "=1"}) {
        EXPECT_THAT(refused(small_case, {text}), HasSubstr("must be KEY=VALUE"));
    }
}

TEST_F(CaseFileTest, APathStartsFromWhereItWasWritten) {
    EXPECT_EQ(load(small_case + "[initial]\nfile = 'a.npy'").initial.file, folder / "a.npy");
    EXPECT_EQ(load(small_case, {"initial.file=2#a.npy"}).initial.file, std::filesystem::current_path() / "2#a.npy");
}

TEST_F(CaseFileTest, ATildeStandsForAHomeFolder) {
    const passwd* user = ::getpwuid(::getuid());
    if (user == nullptr) GTEST_SKIP() << "this user has no name";
    const std::filesystem::path home = std::getenv("HOME") != nullptr ? std::getenv("HOME") : user->pw_dir;
    const auto path = [&](const std::string& name) {
        return load(small_case + "[initial]\nfile = '" + name + "'").initial.file;
    };
    EXPECT_EQ(path("~/a.npy").lexically_normal(), (home / "a.npy").lexically_normal());
    EXPECT_EQ(path(fmt::format("~{}/a.npy", user->pw_name)), fmt::format("{}/a.npy", user->pw_dir));
    EXPECT_EQ(path("~a.npy"), folder / "~a.npy");
}

TEST_F(CaseFileTest, AlternativesConflictInAFileAndDisplaceEachOtherInOverrides) {
    EXPECT_THAT(refused(small_case + "[output]\nevery = 1\ntimes = [1]"),
                HasSubstr(":13: output.times = [1]: give either this or output.every"));
    EXPECT_THAT(refused(small_case + "[initial]\nfile = 'a'\nphi = 0"), HasSubstr("give either this or initial.file"));
    const auto setup = load(full_case, {"output.every=2", "initial.file=/a.npy"});
    EXPECT_THAT(setup.output.times, IsEmpty());
    EXPECT_EQ(setup.initial.phi, Initial{}.phi);
}

TEST_F(CaseFileTest, AToleranceImpliesOrderTwoAndABalancedStart) {
    auto adaptive = load(to_toml(load(small_case)), {"time.tolerance=1e-3"});
    EXPECT_EQ(adaptive.time.order, 2);
    EXPECT_EQ(adaptive.initial.pressure, InitialPressure::balanced);
    adaptive.solver.tolerance = 1e-3;
    EXPECT_EQ(load(small_case + "tolerance = 1e-3"), adaptive);
    EXPECT_EQ(load(small_case + "tolerance = 1e-3", {"solver.tolerance=1e-5"}).solver.tolerance, 1e-5);
    for (const char* unstable : {"model.buoyancy=1", "flow.inflow=1"}) {
        EXPECT_EQ(load(small_case + "tolerance = 1e-3", {unstable}).solver.tolerance, 1e-6);
    }
    EXPECT_THAT(refused(small_case + "tolerance = 1e-3\norder = 1"), HasSubstr(":12: time.order = 1: adaptive steps"));
    EXPECT_THAT(refused(full_case, {"time.order=1"}), HasSubstr("time.tolerance = 0 gives fixed steps"));
    EXPECT_THAT(refused(full_case, {"initial.pressure=zero"}), HasSubstr("at order 2"));
    EXPECT_EQ(load(full_case, {"time.order=1", "time.tolerance=0"}).time, (Time{5, 0.05, 1, 0}));
}

TEST_F(CaseFileTest, ACaseBuiltInCodeIsHeldToTheSameRules) {
    const auto changed = [&](void (*change)(Case&)) {
        auto setup = load(small_case);
        change(setup);
        return refusal([&] { validate(setup); });
    };
    EXPECT_NO_THROW(validate(load(full_case)));
    EXPECT_EQ(changed([](Case& c) { c.model.peclet = 0; }), "model.peclet = 0.0: must be a number above 0");
    EXPECT_THAT(changed([](Case& c) { c.grid.boundary.pop_back(); }), HasSubstr("each of the 2 axes"));
    EXPECT_THAT(changed([](Case& c) { c.time.tolerance = NAN; }), HasSubstr("time.tolerance = nan"));
    EXPECT_THAT(changed([](Case& c) { c.output.every = c.output.per_decade = 1; }), HasSubstr("not both"));
    EXPECT_THAT(changed([](Case& c) { c = {}; }), HasSubstr("grid.cells = []"));
}

TEST_F(CaseFileTest, AdvisesOnThinInterfacesAndLongCells) {
    EXPECT_THAT(advice(load(small_case, {"grid.cells=[16, 3]"})), IsEmpty());
    EXPECT_THAT(advice(load(small_case, {"model.epsilon=0.24"})), ElementsAre(HasSubstr("interface is thinner")));
    EXPECT_THAT(advice(load(small_case, {"grid.cells=[4, 15]"})), ElementsAre(HasSubstr("5 times longer than wide")));
}

TEST_F(CaseFileTest, TheFloorIsTheDegenerateMobilityOfAPureFluid) {
    const auto rate_of_diffusion = [&](const std::string& floor) {
        const auto setup = load(small_case, {"model.mobility=degenerate", "initial.phi=1 + 1e-6 * cos(pi * x)",
                                             "time.step=1e-7", "solver.tolerance=1e-13", floor});
        return Simulation(setup, {BackendKind::cpu, 1}).step().diffusive_dissipation;
    };
    const double of_mobility_1 = rate_of_diffusion("model.mobility=1");
    EXPECT_NEAR(rate_of_diffusion("model.mobility_floor=0.01") / of_mobility_1, 0.01, 1e-6);
    EXPECT_EQ(rate_of_diffusion("model.mobility_floor=0.25"), rate_of_diffusion("model.epsilon=0.25"));
}

TEST_F(CaseFileTest, AdvisesOnAFloorOfTheMobilityThatIsHighOrIdle) {
    const std::string degenerate = "model.mobility=degenerate";
    EXPECT_THAT(advice(load(small_case, {degenerate})),
                ElementsAre(HasSubstr("still 0.25, the value of model.epsilon; set model.mobility_floor = 0.01")));
    EXPECT_THAT(advice(load(small_case, {degenerate, "model.mobility_floor=0.01"})), IsEmpty());
    EXPECT_THAT(advice(load(small_case, {degenerate, "model.mobility_floor=0.5"})),
                ElementsAre(HasSubstr("still 0.5;")));
    EXPECT_THAT(advice(load(small_case, {"model.mobility_floor=0.01"})), ElementsAre(HasSubstr("has no effect")));
}

}  // namespace
}  // namespace chhs::test
