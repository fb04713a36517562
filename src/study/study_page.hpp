// report.html of a study. It keeps only what it will show, so its size is bounded whatever the study's.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "analysis/growth.hpp"
#include "report/page.hpp"
#include "study/ensemble.hpp"

namespace chhs {

class StudyPage {
public:
    explicit StudyPage(std::filesystem::path folder);

    void add_member(const Member& member, const MemberState& state);
    void add_ensemble(const Ensemble& ensemble, const Measurements& measured, const std::vector<MeanSpectrum>& spectra,
                      const Growth& growth);

    /// A line on the members whose warnings cast doubt on the means, or nothing.
    [[nodiscard]] std::string caution() const;

    [[nodiscard]] std::string html() const;

private:
    void add_rows(const Ensemble& ensemble, const Measurements& measured, const Growth& growth);
    void add_curves(const std::string& label, const Measurements& measured, const Growth& growth);
    void show_growth(Page& page) const;
    void show_means(Page& page) const;
    void show_collapses(Page& page) const;
    void show_pictures(Page& page) const;
    [[nodiscard]] std::string standing(const RunRecord& study) const;

    /// The rows of a table whose first cells lead to the reports of members.
    struct MemberList {
        std::vector<Page::Row> rows;
        std::vector<std::filesystem::path> links;
        std::size_t count = 0;  ///< with those that were left out

        void add(Page::Row row, const std::filesystem::path& link);
        void show(Page& page, const Page::Row& head) const;
    };

    std::filesystem::path folder_;
    std::size_t finished_ = 0, failed_ = 0, warned_ = 0, ensembles_ = 0;
    bool fits_plotted_ = false;
    MemberList members_, noted_members_;
    std::vector<Page::Row> exponent_rows_, final_rows_;
    std::vector<Plot> means_, collapses_;
    std::vector<std::pair<Plate, Snapshot>> strips_;
};

/// S(k) / L^d over k L at a few times of the fit window or, without one, of the whole run: the mean over the seeds.
Plot scaling_collapse(const Ensemble& ensemble, const Measurements& measured, const std::vector<MeanSpectrum>& spectra,
                      const Growth& growth);

}  // namespace chhs
