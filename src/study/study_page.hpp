// report.html of a study. It keeps only what it will show, so its size is bounded whatever the study's.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "report/page.hpp"
#include "study/growth.hpp"
#include "study/members.hpp"

namespace chhs {

class StudyPage {
public:
    explicit StudyPage(std::filesystem::path folder);

    void add_member(const std::string& name, const MemberState& state);
    void add_ensemble(const Ensemble& ensemble, const Measurements& measured, const Growth& growth);

    [[nodiscard]] std::string html() const;

private:
    void add_rows(const Ensemble& ensemble, const Measurements& measured, const Growth& growth);
    void add_curves(const std::string& label, const Measurements& measured, const Growth& growth);
    void show_growth(Page& page) const;
    void show_patterns(Page& page) const;
    void show_members(Page& page) const;

    std::filesystem::path folder_;
    std::size_t members_ = 0, finished_ = 0, ensembles_ = 0;
    std::vector<Page::Row> exponent_rows_, final_rows_, noted_members_;
    std::vector<Plot> means_, collapses_;
    std::vector<std::pair<std::string, std::vector<Snapshot>>> strips_;
};

/// S(k) / L^d over k L at a few times of the fit window or, without one, of the whole run: the mean over the seeds.
Plot scaling_collapse(const Ensemble& ensemble, const Measurements& measured, const Growth& growth);

}  // namespace chhs
