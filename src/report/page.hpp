// Builds a self-contained HTML page from top to bottom. Every string that it is given stays text.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "report/plate.hpp"
#include "report/plot.hpp"

namespace chhs {

/// The pictures of one time, as data URIs: one for each panel of a plate. An empty one leaves its panel blank.
struct Snapshot {
    std::vector<std::string> uris;
    std::string caption;
    double time = 0;
};

/// A plate that takes half of a wide page, and one that takes all of it.
inline constexpr Plate::Style half_page{.side = 600, .font = 19}, whole_page{.side = 1080, .font = 15};

class Page {
public:
    using Facts = std::vector<std::pair<std::string, std::string>>;
    using Row = std::vector<std::string>;

    /// The head of the page shows `status` as a badge, which is green only for "finished".
    Page(std::string_view title, std::string_view status, std::string_view subtitle);

    void heading(std::string_view text);
    void paragraph(std::string_view text);
    void warning(std::string_view text);

    /// A strip of headline figures, each with its name.
    void facts(const Facts& facts);

    /// The first cell of a row leads to the file of `links` in the same place, if there is one and it is not empty.
    void table(const Row& head, const std::vector<Row>& rows, const std::vector<std::filesystem::path>& links = {});

    /// The tables of a resolved case file, side by side.
    void parameters(const std::string& case_text);

    /// How a total divides into named parts, in seconds.
    void time_fractions(const std::vector<std::pair<std::string, double>>& seconds);

    /// Plots without a point are left out.
    void plots(const std::vector<Plot>& plots);

    /// One snapshot at a time on a slider, beside some plots. A page has at most one film.
    void film(const Plate& plate, const std::vector<Snapshot>& snapshots, const std::vector<Plot>& beside);

    void picture(const Plate& plate, const Snapshot& snapshot);

    [[nodiscard]] std::string html() const;

private:
    std::string title_;
    std::string body_;
};

}  // namespace chhs
