// Where everything goes in a figure of a field: pictures in their true shape, a scale and a colour bar. A page draws it
// as SVG, and a movie as pixels. Places are in pixels from the top left.
#pragma once

#include <string>
#include <vector>

#include "output/picture.hpp"
#include "output/planes.hpp"

namespace chhs {

/// The room for one picture, in the units of the box.
struct Panel {
    double width = 1, height = 1;
    std::string title{};
};

/// Rows from the top down.
using Panels = std::vector<std::vector<Panel>>;

Panel panel_of(Plane plane, const Grid& grid);

/// One for each of the planes, as in a technical drawing: the view from above, and below it those from the front and
/// the side.
Panels panels_of(const Grid& grid, const std::vector<Plane>& planes);

/// What the colours mean.
struct ColourKey {
    Shades shades = Shades::phases;
    std::string name, low, high;
};

/// The ends of the range get as many digits as tell them apart.
ColourKey colour_key(Shades shades, std::string name, double low, double high);

/// That of a run's pictures of phi, which go from one well to the other.
ColourKey phase_key(const Model& model);

struct Rectangle {
    int x = 0, y = 0, width = 0, height = 0;
};

struct Label {
    enum class Anchor { start, middle, end };

    int x = 0, y = 0;  ///< of its anchor, and of the middle of its line
    Anchor anchor = Anchor::start;
    std::string text{};
};

struct Plate {
    struct Style {
        int side;            ///< that the panels fit into
        int font;            ///< its size
        bool dated = false;  ///< whether there is a line for the time
    };

    Plate(const Panels& rows, const ColourKey& key, Style style);

    [[nodiscard]] Label clock(double time) const;

    int width = 0, height = 0;  ///< both even, as video needs
    int font;
    Shades shades;
    std::vector<Rectangle> panels;
    Rectangle scale_bar, colour_bar;
    std::vector<Label> labels;

private:
    [[nodiscard]] int line() const { return 2 * font; }
    [[nodiscard]] int room_for(const std::string& text) const;
    void add_panels(const Panels& rows, double scale, int least_width);
    void add_footer(const ColourKey& key, const std::string& length, int pixels);
};

}  // namespace chhs
