#include "report/plate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kernels/free_energy.hpp"

namespace chhs {
namespace {

constexpr int colour_bar_in_fonts = 7;

/// The largest of 1, 2 and 5 times a power of ten that is not above `most`.
double round_length(double most) {
    const double unit = std::pow(10, std::floor(std::log10(most)));
    return unit * (most >= 5 * unit ? 5 : most >= 2 * unit ? 2 : 1);
}

/// Pixels for each unit of length.
double scale_for(const Panels& rows, int side, int gap) {
    double scale = HUGE_VAL, height = 0;
    for (const auto& row : rows) {
        double width = 0;
        for (const Panel& panel : row) width += panel.width;
        scale = std::min(scale, (side - gap * (static_cast<double>(row.size()) - 1)) / width);
        height += std::ranges::max(row, {}, &Panel::height).height;
    }
    return std::min(scale, side / height);
}

int whole_pixels(double length) { return std::max(1, static_cast<int>(std::lround(length))); }

/// With as many digits as tell it from the other end.
std::string end_text(double value, double other) {
    for (int digits = 3;; ++digits) {
        const std::string text = fmt::format("{:.{}g}", std::abs(value), digits);
        const bool distinct = value * other <= 0 || text != fmt::format("{:.{}g}", std::abs(other), digits);
        if (distinct || digits == 17) return (value < 0 ? "−" : "") + text;
    }
}

}  // namespace

ColourKey colour_key(Shades shades, std::string name, double low, double high) {
    return {shades, std::move(name), end_text(low, high), end_text(high, low)};
}

ColourKey phase_key(const Model& model) {
    const auto [low, high] = FreeEnergy(model).wells();
    return colour_key(Shades::phases, "φ", low, high);
}

Panel panel_of(Plane plane, const Grid& grid) {
    const Grid flat = grid_of(plane, grid);
    return {flat.size[0], flat.size[1], title_of(plane, grid)};
}

Panels panels_of(const Grid& grid, const std::vector<Plane>& planes) {
    Panels rows(planes.size() > 1 ? 2 : 1);
    for (const Plane plane : planes) rows[plane == Plane::xy ? 0 : 1].push_back(panel_of(plane, grid));
    return rows;
}

Plate::Plate(const Panels& rows, const ColourKey& key, Style style) : font(style.font), shades(key.shades) {
    const double scale = scale_for(rows, style.side, font / 2);
    const Panel& first = rows.front().front();
    const double length = round_length(std::min(style.side / scale / 4, std::max(first.width, first.height) / 2));
    const std::string length_text = fmt::format("{:g}", length);
    const int footer = whole_pixels(length * scale) + room_for(length_text) + room_for(key.name) + room_for(key.low) +
                       room_for(key.high) + (colour_bar_in_fonts + 3) * font;

    height = style.dated ? line() : font / 2;
    add_panels(rows, scale, footer);
    add_footer(key, length_text, whole_pixels(length * scale));
}

Label Plate::clock(double time) const {
    return {font / 2, line() / 2, Label::Anchor::start, fmt::format("t = {:.6g}", time)};
}

int Plate::room_for(const std::string& text) const {
    const auto starts_a_letter = [](unsigned char byte) { return (byte & 0xC0) != 0x80; };
    return static_cast<int>(std::ranges::count_if(text, starts_a_letter)) * font * 2 / 3;
}

/// Each panel is centred in a column that is wide enough for its title.
void Plate::add_panels(const Panels& rows, double scale, int least_width) {
    const int gap = font / 2;
    std::vector<int> columns;
    for (const auto& row : rows) {
        columns.resize(std::max(columns.size(), row.size()));
        for (std::size_t i = 0; i < row.size(); ++i)
            columns[i] = std::max({columns[i], whole_pixels(row[i].width * scale), room_for(row[i].title)});
    }
    const int used = std::reduce(columns.begin(), columns.end(), gap * (static_cast<int>(columns.size()) - 1));
    width = (std::max(used, least_width) + 2 * gap + 1) / 2 * 2;

    for (const auto& row : rows) {
        if (!row.front().title.empty()) height += line();
        int left = (width - used) / 2, tallest = 0;
        for (std::size_t i = 0; i < row.size(); left += columns[i++] + gap) {
            const int across = whole_pixels(row[i].width * scale), up = whole_pixels(row[i].height * scale);
            panels.push_back({left + (columns[i] - across) / 2, height, across, up});
            if (!row[i].title.empty())
                labels.push_back({left + columns[i] / 2, height - line() / 2, Label::Anchor::middle, row[i].title});
            tallest = std::max(tallest, up);
        }
        height += tallest;
    }
}

void Plate::add_footer(const ColourKey& key, const std::string& length, int pixels) {
    const int gap = font / 2, middle = height + gap / 2 + line() / 2, thickness = std::max(2, font / 5);
    scale_bar = {gap, middle - thickness / 2, pixels, thickness};
    labels.push_back({2 * gap + pixels, middle, Label::Anchor::start, length});

    const int right = width - 3 * gap - room_for(key.high), left = right - colour_bar_in_fonts * font;
    colour_bar = {left, middle - gap, right - left, 2 * gap};
    labels.push_back({left - gap, middle, Label::Anchor::end, key.name + ":  " + key.low});
    labels.push_back({right + gap, middle, Label::Anchor::start, key.high});
    height = (middle + line() / 2 + 1) / 2 * 2;
}

}  // namespace chhs
