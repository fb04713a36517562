#include "report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>

#include "output/raster.hpp"
#include "report/assets.hpp"

namespace chhs {
namespace {

constexpr std::size_t longest_unbroken_cell = 25;
constexpr std::size_t most_rows_in_view = 12;  // a longer table scrolls

/// On a phone, the labels of a wider plate would be too small to read.
constexpr int widest_plain_plate = 700;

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

/// The scripts add their buttons to it.
std::string caption_of(std::string_view text) { return "<figcaption>" + element("span", text) + "</figcaption>"; }

/// A number that is not finite becomes null.
nlohmann::json json_of(const Curve& curve) {
    constexpr std::array strokes{"line", "markers", "dashes", "dots"};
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
    nlohmann::json data{{"xLabel", plot.x_label}, {"yLabel", plot.y_label}, {"logX", plot.log_x}, {"logY", plot.log_y}};
    for (const Curve& curve : plot.curves) data["curves"].push_back(json_of(curve));
    std::string text;
    for (const char c : data.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)) {
        text += c == '<' ? std::string_view("\\u003c") : std::string_view(&c, 1);
    }
    return fmt::format("<figure class=\"plot\">{}<script type=\"application/json\">{}</script></figure>\n",
                       caption_of(plot.title), text);
}

bool has_points(const Plot& plot) {
    return std::ranges::any_of(plot.curves, [](const Curve& curve) {
        return std::ranges::any_of(curve.points, [](const Point& point) { return std::isfinite(point.y); });
    });
}

std::string place_of(const Rectangle& place) {
    return fmt::format(R"(x="{}" y="{}" width="{}" height="{}")", place.x, place.y, place.width, place.height);
}

std::string image_in(const Rectangle& place, const std::string& uri) {
    if (uri.empty()) return {};
    return fmt::format("<image {} preserveAspectRatio=\"none\" xlink:href=\"{}\"/>\n", place_of(place), escaped(uri));
}

std::string text_of(const Label& label) {
    constexpr std::array anchors{"start", "middle", "end"};
    return fmt::format("<text x=\"{}\" y=\"{}\" dy=\"0.35em\" text-anchor=\"{}\">{}</text>\n", label.x, label.y,
                       anchors.at(static_cast<std::size_t>(label.anchor)), escaped(label.text));
}

std::string images_of(const Plate& plate, const Snapshot& snapshot) {
    std::string images;
    for (std::size_t i = 0; i < plate.panels.size(); ++i) images += image_in(plate.panels[i], snapshot.uris.at(i));
    return images;
}

/// It needs no style sheet, so it can be saved as it is.
std::string svg_of(const Plate& plate, const std::string& images) {
    std::string svg = fmt::format(
        R"svg(<svg viewBox="0 0 {0} {1}" width="{0}" height="{1}" font-size="{2}" font-family="Helvetica, Arial, sans-serif" role="img">)svg",
        plate.width, plate.height, plate.font);
    svg += images + image_in(plate.colour_bar, data_uri(colour_bar(plate.shades), half_page.side));
    svg += fmt::format("<rect {}/>\n", place_of(plate.scale_bar));
    for (const Label& label : plate.labels) svg += text_of(label);
    return svg + "</svg>";
}

/// A relative path as an address.
std::string address_of(const std::filesystem::path& file) {
    std::string address;
    for (const unsigned char c : file.generic_string()) {
        const bool plain = std::isalnum(c) != 0 || std::string_view("/._-=").find(c) != std::string_view::npos;
        address += plain ? std::string(1, c) : fmt::format("%{:02X}", c);
    }
    return address;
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

void Page::table(const Row& head, const std::vector<Row>& rows, const std::vector<std::filesystem::path>& links) {
    body_ += fmt::format("<div class=\"table{}\"><table><tr>", rows.size() > most_rows_in_view ? " long" : "");
    for (const std::string& cell : head) body_ += element("th", cell);
    for (std::size_t row = 0; row < rows.size(); ++row) {
        body_ += "</tr>\n<tr>";
        for (std::size_t column = 0; column < head.size(); ++column) {
            const std::string& cell = rows[row].at(column);
            const bool linked = column == 0 && row < links.size() && !links[row].empty();
            body_ += fmt::format(
                "<td data-head=\"{}\"{}>{}</td>", escaped(head[column]),
                cell.size() < longest_unbroken_cell ? " class=\"short\"" : "",
                linked ? fmt::format("<a href=\"{}\">{}</a>", address_of(links[row]), escaped(cell)) : escaped(cell));
        }
    }
    body_ += "</tr></table></div>\n";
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

void Page::time_fractions(const std::vector<std::pair<std::string, double>>& seconds) {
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

void Page::film(const Plate& plate, const std::vector<Snapshot>& snapshots, const std::vector<Plot>& beside) {
    if (snapshots.empty()) return plots(beside);
    std::string groups;
    for (const Snapshot& snapshot : snapshots) {
        groups += fmt::format("<g data-time=\"{}\" data-caption=\"{}\"{}>{}{}</g>\n", snapshot.time,
                              escaped(snapshot.caption), &snapshot == &snapshots.back() ? "" : " hidden",
                              images_of(plate, snapshot), text_of(plate.clock(snapshot.time)));
    }
    body_ += fmt::format(
        "<div class=\"stage\"><figure class=\"picture film\">{1}{2}<div class=\"controls\">"
        "<button type=\"button\">Play</button>"
        "<input type=\"range\" min=\"0\" max=\"{0}\" value=\"{0}\" aria-label=\"Time\"></div></figure>\n",
        snapshots.size() - 1, caption_of(snapshots.back().caption), svg_of(plate, groups));
    plots(beside);
    body_ += "</div>\n";
}

void Page::picture(const Plate& plate, const Snapshot& snapshot) {
    body_ += fmt::format("<figure class=\"picture{}\">{}{}</figure>\n", plate.width > widest_plain_plate ? " wide" : "",
                         caption_of(snapshot.caption), svg_of(plate, images_of(plate, snapshot)));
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
