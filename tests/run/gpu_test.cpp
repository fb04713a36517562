// Cards that are busy, too old for the build, or that fail.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "machine/hardware.hpp"
#include "output/run_record.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using ::testing::HasSubstr;

template <std::size_t Cards>
class OnCards : public Program {
protected:
    static constexpr const char* briefly = " --set time.end=0.002 --backend auto";

    void SetUp() override {
        if (find_gpus().usable.size() < Cards) GTEST_SKIP() << "this takes " << Cards << " GPUs";
    }

    [[nodiscard]] Outcome with(const std::string& fault, const std::string& arguments) const {
        const char* visible = Cards == 1 ? " CUDA_VISIBLE_DEVICES=0" : " CUDA_VISIBLE_DEVICES=0,1";
        return chhs(arguments, with_faults("gpu", fault + visible));
    }

    [[nodiscard]] Outcome run_with(const std::string& fault, const std::string& folder) const {
        return with(fault, "run drop.toml --force --out " + folder + briefly);
    }

    [[nodiscard]] Outcome study_with(const std::string& fault, const std::string& seeds) const {
        scratch_.write("study.toml", text("drop.toml") + "[sweep]\n\"initial.seed\" = " + seeds + "\n");
        return with(fault, std::string("run study.toml --out s") + briefly);
    }
};

using One_cuda_Card = OnCards<1>;
using Two_cuda_Cards = OnCards<2>;

TEST_F(One_cuda_Card, ThatCannotRunLeavesAutoToTheCpuAndSaysWhy) {
    for (const auto& [fault, reason] :
         {std::pair{"FAULT=busy", "it is busy"}, {"FAULT=driver", "its driver cannot load"}}) {
        const std::string problem = fmt::format("GPU 0 is not usable: {}", reason);
        const Outcome run = run_with(fault, "a");
        ASSERT_TRUE(succeeded(run));
        EXPECT_EQ(occurrences(run.err, "warning: " + problem), 1) << run.err;
        EXPECT_THAT(run.err, HasSubstr("going on with the CPU"));
        EXPECT_EQ(read_record(scratch_ / "a").backend, "cpu");
        EXPECT_TRUE(failed_with(with(fault, "run drop.toml --backend cuda"), 2, problem));
        EXPECT_THAT(with(fault, "check drop.toml").err, HasSubstr(problem));
        EXPECT_THAT(with(fault, "devices").out, AllOf(HasSubstr(problem), HasSubstr("auto takes cpu")));
    }
}

TEST_F(One_cuda_Card, ThatCannotCaptureAGraphGivesTheSameBits) {
    ASSERT_TRUE(succeeded(run_with("", "replayed")));
    for (const char* fault : {"FAULT=begin", "FAULT=record", "FAULT=end", "FAULT=instantiate"}) {
        ASSERT_TRUE(succeeded(run_with(fault, "launched"))) << fault;
        EXPECT_EQ(read_record(scratch_ / "launched").backend, "cuda") << fault;
        EXPECT_TRUE(same_results("replayed", "launched")) << fault;
    }
}

TEST_F(One_cuda_Card, ThatCrashesEndsTheRunWith1AndItResumes) {
    EXPECT_TRUE(failed_with(run_with("FAULT=crash", "a"), 1, "the GPU failed"));
    EXPECT_EQ(read_record(scratch_ / "a").status, RunStatus::failed);
    EXPECT_TRUE(succeeded(chhs("resume a")));
}

TEST_F(Two_cuda_Cards, ARunPassesOverTheBusyOne) {
    const Outcome run = run_with("FAULT=busy FAULTY_GPU=0", "a");
    ASSERT_TRUE(succeeded(run));
    EXPECT_THAT(run.err, HasSubstr("going on with GPU 1"));
    EXPECT_THAT(read_record(scratch_ / "a").hardware, HasSubstr("GPU 1"));
}

TEST_F(Two_cuda_Cards, AStudyPassesOverEitherAndSaysSoOnce) {
    for (const int card : {0, 1}) {
        const Outcome run = study_with(fmt::format("FAULT=driver FAULTY_GPU={}", card), "[1, 2]");
        ASSERT_TRUE(succeeded(run));
        EXPECT_EQ(occurrences(run.err, fmt::format("GPU {} is not usable", card)), 1) << run.err;
        EXPECT_THAT(run.out, HasSubstr("2 at a time on 1 GPU"));
        remove_all(scratch_ / "s");
    }
}

TEST_F(Two_cuda_Cards, ACrashCostsAStudyOnlyTheMembersThatWereOnThatCard) {
    const Outcome run = study_with("FAULT=crash FAULTY_GPU=0", "[1, 2, 3, 4, 5, 6]");
    EXPECT_EQ(run.status, 1);
    EXPECT_THAT(run.out, HasSubstr("4 at a time on 2 GPUs"));
    EXPECT_THAT(run.err, HasSubstr("2 of 6 members failed"));
    EXPECT_THAT(read_record(scratch_ / "s/runs/seed=6").hardware, HasSubstr("GPU 1"));
    EXPECT_TRUE(succeeded(chhs("resume s")));
}

}  // namespace
}  // namespace chhs::test
