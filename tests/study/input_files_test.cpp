// Studies whose start or permeability file changes between two members.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "run/program.hpp"

namespace chhs::test {
namespace {

using ::testing::Each;
using ::testing::HasSubstr;

/// The parameter is the key that names the file.
class StudyWithAFile : public Program, public ::testing::WithParamInterface<std::string> {
protected:
    void SetUp() override {
        write_field(3);
        ASSERT_TRUE(
            succeeded(chhs(fmt::format("run drop.toml --out s --set {}=field.txt --set time.end=0.002 "
                                       "--set 'sweep.initial.seed=[1, 2]'",
                                       GetParam()))));
    }

    /// Its mean does not depend on the row that stands out.
    void write_field(int marked_row, const std::string& separator = " ") const {
        std::string table;
        for (int row = 0; row < 19; ++row) {
            for (int x = 0; x < 14; ++x) table += (x > 0 ? separator : "") + (row == marked_row ? "0.5" : "0.25");
            table += '\n';
        }
        scratch_.write("field.txt", table);
    }

    void add_a_seed() const {
        std::string edited = text("s/case.toml");
        scratch_.write("s/case.toml", edited.replace(edited.find("[1, 2]"), 6, "[1, 2, 3]"));
    }

    void remove_from_members(const std::string& start_of_name) const {
        for (const auto& [name, bytes] : files_in("s")) {
            if (occurrences(name, "/" + start_of_name) > 0) remove(scratch_ / "s" / name);
        }
    }
};

TEST_P(StudyWithAFile, TakesNoMoreSeedsUntilTheFileIsRestored) {
    write_field(4);
    add_a_seed();
    const Files before = files_in("s");
    EXPECT_TRUE(failed_with(chhs("resume s"), 2, "field.txt has changed since the member seed=1 read it"));
    EXPECT_TRUE(files_in("s") == before);

    write_field(3, ", ");  // the same values in other bytes
    ASSERT_TRUE(succeeded(chhs("resume s")));
    EXPECT_THAT(column("s/study.csv", "seeds"), Each(3));
}

TEST_P(StudyWithAFile, KnowsItByTheCheckpointsAlone) {
    remove_from_members(GetParam() == "initial.file" ? "case.start" : "case.permeability");
    write_field(4);
    add_a_seed();
    EXPECT_TRUE(failed_with(chhs("resume s"), 2, "has changed"));
}

TEST_P(StudyWithAFile, KnowsItByTheCopiesAlone) {
    remove_from_members("checkpoint.h5");
    write_field(4);
    add_a_seed();
    EXPECT_TRUE(failed_with(chhs("resume s"), 2, "has changed"));
}

TEST_P(StudyWithAFile, GoesOnForLongerWhateverBecameOfIt) {
    write_field(4);
    ASSERT_TRUE(succeeded(chhs("resume s --set time.end=0.004")));
    EXPECT_THAT(column("s/study.csv", "seeds"), Each(2));
}

// As when the file is overwritten while the study runs.
TEST_P(StudyWithAFile, LeavesOutAMemberThatReadOtherValues) {
    write_field(4);
    ASSERT_TRUE(succeeded(chhs("run s/case.toml --set initial.seed=2 --out s/runs/seed=2 --force")));
    EXPECT_THAT(chhs("report s").out, HasSubstr("seed=2 read other values from field.txt than seed=1 did"));
    EXPECT_THAT(column("s/study.csv", "seeds"), Each(1));
}

INSTANTIATE_TEST_SUITE_P(Of, StudyWithAFile, ::testing::Values("initial.file", "model.permeability.file"),
                         [](const auto& key) { return key.index == 0 ? "start" : "permeability"; });

}  // namespace
}  // namespace chhs::test
