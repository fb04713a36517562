// Builds a self-contained HTML page from top to bottom. Every string that it is given stays text.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "report/plot.hpp"

namespace chhs {

struct Snapshot {
    std::string uri;  ///< from embedded_picture()
    std::string caption;
    double time = 0;
};

inline constexpr std::string_view picture_key =
    "Red is φ = +1 and blue is φ = −1, with y upward. A picture of a 3D run shows its middle plane.";

class Page {
public:
    using Facts = std::vector<std::pair<std::string, std::string>>;
    using Row = std::vector<std::string>;

    /// `status` is a status of run.json, which the head of the page shows as a badge.
    Page(std::string_view title, std::string_view status, std::string_view subtitle);

    void heading(std::string_view text);
    void paragraph(std::string_view text);
    void warning(std::string_view text);

    /// A strip of headline figures, each with its name.
    void facts(const Facts& facts);
    void table(const Row& head, const std::vector<Row>& rows);

    /// The tables of a resolved case file, side by side.
    void parameters(const std::string& case_text);

    /// How a total divides into named parts, in seconds.
    void time_shares(const std::vector<std::pair<std::string, double>>& seconds);

    /// Plots without a point are left out.
    void plots(const std::vector<Plot>& plots);

    /// One picture at a time on a slider, beside some plots. A page has at most one film.
    void film(const std::vector<Snapshot>& pictures, const std::vector<Plot>& beside);

    /// Side by side.
    void pictures(const std::vector<Snapshot>& pictures);

    /// A labelled row of small pictures.
    void strip(std::string_view label, const std::vector<Snapshot>& pictures);

    [[nodiscard]] std::string html() const;

private:
    std::string title_;
    std::string body_;
};

}  // namespace chhs
