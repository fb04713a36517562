#include "report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>

#include "report/assets.hpp"

namespace chhs {
namespace {

/// Safe both between tags and inside a double-quoted attribute.
std::string escaped(std::string_view text) {
    std::string safe;
    for (const char c : text) {
        switch (c) {
            case '&':
                safe += "&amp;";
                break;
            case '<':
                safe += "&lt;";
                break;
            case '>':
                safe += "&gt;";
                break;
            case '"':
                safe += "&quot;";
                break;
            default:
                safe += c;
        }
    }
    return safe;
}

std::string element(std::string_view tag, std::string_view text) {
    return fmt::format("<{0}>{1}</{0}>", tag, escaped(text));
}

/// A number that is not finite becomes null.
nlohmann::json json_of(const Curve& curve) {
    constexpr std::array strokes{"line", "markers", "dashes"};
    auto points = nlohmann::json::array();
    for (const Point& point : curve.points) {
        points.push_back({point.x, point.y});
        if (point.error > 0) points.back().push_back(point.error);
    }
    return {{"label", curve.label},
            {"points", std::move(points)},
            {"stroke", strokes.at(static_cast<std::size_t>(curve.stroke))},
            {"colour", curve.colour},
            {"frame", curve.frame}};
}

/// The plot as JSON in a script element, which no "<" in a label may close.
std::string figure_of(const Plot& plot) {
    nlohmann::json data{{"xLabel", plot.x_label}, {"logX", plot.log_x}, {"logY", plot.log_y}};
    for (const Curve& curve : plot.curves) data["curves"].push_back(json_of(curve));
    std::string text;
    for (const char c : data.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)) {
        text += c == '<' ? std::string_view("\\u003c") : std::string_view(&c, 1);
    }
    return fmt::format("<figure class=\"plot\">{}<script type=\"application/json\">{}</script></figure>\n",
                       element("figcaption", plot.title), text);
}

bool has_points(const Plot& plot) {
    return std::ranges::any_of(plot.curves, [](const Curve& curve) {
        return std::ranges::any_of(curve.points, [](const Point& point) { return std::isfinite(point.y); });
    });
}

std::string image_of(const Snapshot& picture, bool hidden = false) {
    return fmt::format("<img src=\"{}\" alt=\"{}\" data-time=\"{}\"{}>\n", escaped(picture.uri),
                       escaped(picture.caption), picture.time, hidden ? " hidden" : "");
}

std::string figures_of(const std::vector<Snapshot>& pictures) {
    std::string figures;
    for (const Snapshot& picture : pictures) {
        figures += "<figure>" + image_of(picture) + element("figcaption", picture.caption) + "</figure>";
    }
    return figures;
}

}  // namespace

Page::Page(std::string_view title, std::string_view status, std::string_view subtitle)
    : title_(escaped(title)),
      body_(fmt::format("<header><h1>{0}</h1><span class=\"status\" data-status=\"{1}\">{1}</span>{2}</header>\n",
                        title_, escaped(status), element("p", subtitle))) {}

void Page::heading(std::string_view text) { body_ += element("h2", text) + '\n'; }

void Page::paragraph(std::string_view text) { body_ += element("p", text) + '\n'; }

void Page::warning(std::string_view text) { body_ += fmt::format("<p class=\"warning\">{}</p>\n", escaped(text)); }

void Page::facts(const Facts& facts) {
    body_ += "<dl class=\"facts\">";
    for (const auto& [name, value] : facts) body_ += "<div>" + element("dt", name) + element("dd", value) + "</div>";
    body_ += "</dl>\n";
}

void Page::table(const Row& head, const std::vector<Row>& rows) {
    const auto add_row = [&](std::string_view tag, const Row& row) {
        body_ += "<tr>";
        for (const std::string& cell : row) body_ += element(tag, cell);
        body_ += "</tr>\n";
    };
    body_ += "<div class=\"table\"><table>";
    add_row("th", head);
    for (const Row& row : rows) add_row("td", row);
    body_ += "</table></div>\n";
}

void Page::parameters(const std::string& case_text) {
    std::vector<std::string> cards;
    std::istringstream lines(case_text);
    for (std::string line; std::getline(lines, line);) {
        if (line.empty() || line.starts_with('#')) continue;
        if (line.starts_with('[') || cards.empty()) cards.emplace_back();
        cards.back() += line.starts_with('[') ? element("b", line) + '\n' : escaped(line) + '\n';
    }
    body_ += "<div class=\"parameters\">";
    for (const std::string& card : cards) body_ += "<pre>" + card + "</pre>";
    body_ += "</div>\n";
}

void Page::time_shares(const std::vector<std::pair<std::string, double>>& seconds) {
    double total = 0;
    for (const auto& part : seconds) total += part.second;
    if (total <= 0) return;
    body_ += "<table class=\"shares\">";
    for (const auto& [name, value] : seconds) {
        body_ += fmt::format(
            "<tr>{0}<td>{1:.2f} s</td><td>{2:.1f}%</td><td><div style=\"width:{2:.1f}%\"></div></td></tr>\n",
            element("td", name), value, 100 * value / total);
    }
    body_ += "</table>\n";
}

void Page::plots(const std::vector<Plot>& plots) {
    body_ += "<div class=\"plots\">\n";
    for (const Plot& plot : plots) {
        if (has_points(plot)) body_ += figure_of(plot);
    }
    body_ += "</div>\n";
}

void Page::film(const std::vector<Snapshot>& pictures, const std::vector<Plot>& beside) {
    if (pictures.empty()) return plots(beside);
    body_ += "<div class=\"stage\"><figure class=\"film\">\n";
    for (const Snapshot& picture : pictures) body_ += image_of(picture, &picture != &pictures.back());
    body_ += fmt::format(
        "<div class=\"controls\"><button type=\"button\">Play</button>"
        "<input type=\"range\" min=\"0\" max=\"{0}\" value=\"{0}\" aria-label=\"Time\"></div>{1}</figure>\n",
        pictures.size() - 1, element("figcaption", pictures.back().caption));
    plots(beside);
    body_ += "</div>\n";
}

void Page::pictures(const std::vector<Snapshot>& pictures) {
    body_ += "<div class=\"pictures\">" + figures_of(pictures) + "</div>\n";
}

void Page::strip(std::string_view label, const std::vector<Snapshot>& pictures) {
    body_ += "<div class=\"strip\">" + element("h3", label) + figures_of(pictures) + "</div>\n";
}

std::string Page::html() const {
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{}</title>
<style>
{}</style>
</head>
<body>
{}<script>
{}</script>
</body>
</html>
)",
                       title_, page_style, body_, page_script);
}

}  // namespace chhs
