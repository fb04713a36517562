#include "output/xdmf.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <optional>

#include "case/case_file.hpp"
#include "output/layout.hpp"
#include "output/state_file.hpp"

namespace chhs {
namespace {

constexpr std::string_view document = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0" xmlns:xi="http://www.w3.org/2001/XInclude">
 <Domain>
  <Grid Name="frames" GridType="Collection" CollectionType="Temporal">
{}  </Grid>
 </Domain>
</Xdmf>
)";

constexpr std::string_view frame_element = R"(   <Grid Name="frame" GridType="Uniform">
    <Time Value="{}"/>
    <Topology TopologyType="3DRectMesh" Dimensions="{} {} {}"/>
{}{}   </Grid>
)";

// ParaView reads an origin and a spacing as z, y, x, and VisIt as x, y, z. They agree on lists of coordinates.
constexpr std::string_view geometry_element = R"(    <Geometry GeometryType="VXVYVZ">
{}{}{}    </Geometry>
)";

constexpr std::string_view axis_element =
    R"(     <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="{}">{}</DataItem>
)";

constexpr std::string_view geometry_of_first_frame =
    R"xml(    <xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Grid[1]/Geometry)"/>
)xml";

constexpr std::string_view field_element = R"(    <Attribute Name="{0}" AttributeType="{1}" Center="Cell">
     <DataItem Format="HDF" NumberType="{6}" Precision="{2}" Dimensions="{3}{4}">{5}:/{0}</DataItem>
    </Attribute>
)";

/// Where the cells of an axis begin and end. ParaView lays a 2D mesh in the y-z plane, so a 2D grid is one cell thick
/// about z = 0.
std::vector<double> faces(const Grid& grid, int axis) {
    if (axis == dimensions(grid)) return {-spacing(grid, 0) / 2, spacing(grid, 0) / 2};
    std::vector<double> positions(grid.cells[axis] + 1);
    for (std::size_t face = 0; face < positions.size(); ++face) {
        positions[face] = grid.size[axis] * (static_cast<double>(face) / static_cast<double>(grid.cells[axis]));
    }
    return positions;
}

std::string geometry(const Grid& grid) {
    const auto along = [&](int axis) {
        const std::vector<double> positions = faces(grid, axis);
        return fmt::format(axis_element, positions.size(), fmt::join(positions, " "));
    };
    return fmt::format(geometry_element, along(0), along(1), along(2));
}

/// Nothing for a frame that has been deleted, as a user may do to free disk space.
std::optional<FrameEntry> read_entry(const std::filesystem::path& folder, std::int64_t index) {
    try {
        const StateFileReader file(folder / layout::frame(index));
        FrameEntry entry{
            .index = index, .time = file.number("time"), .fields = {}, .has_levels = file.has(level_dataset)};
        for (const Field field : {Field::phi, Field::mu, Field::pressure, Field::velocity, Field::physical_pressure}) {
            if (!file.has(name_of(field))) continue;
            entry.fields.push_back(field);
            entry.bytes_per_value = file.bytes_per_value(name_of(field));
        }
        return entry;
    } catch (const hdf5::Error&) {
        return std::nullopt;
    }
}

}  // namespace

XdmfIndex::XdmfIndex(std::filesystem::path folder, Grid grid, std::int64_t frames)
    : folder_(std::move(folder)), grid_(std::move(grid)) {
    for (std::int64_t index = 0; index < frames; ++index) {
        if (auto entry = read_entry(folder_, index)) frames_.push_back(std::move(*entry));
    }
}

void XdmfIndex::add(FrameEntry frame) {
    std::ranges::sort(frame.fields);  // the order in which a resumed run finds them
    frames_.push_back(std::move(frame));
}

void XdmfIndex::publish(UnsyncedFiles& later) {
    if (published_ == frames_.size()) return;
    write_whole(folder_ / layout::xdmf, text(), later);
    published_ = frames_.size();
}

std::string XdmfIndex::text() const {
    const std::array cells{dimensions(grid_) == 2 ? 1 : grid_.cells[2], grid_.cells[1], grid_.cells[0]};
    std::string frames;
    for (const FrameEntry& frame : frames_) {
        std::string fields;
        for (const Field field : frame.fields) {
            const bool vector = stored_components(field) > 1;
            fields +=
                fmt::format(field_element, name_of(field), vector ? "Vector" : "Scalar", frame.bytes_per_value,
                            fmt::join(cells, " "), vector ? " 3" : "", layout::frame(frame.index).string(), "Float");
        }
        if (frame.has_levels) {
            fields += fmt::format(field_element, level_dataset, "Scalar", 1, fmt::join(cells, " "), "",
                                  layout::frame(frame.index).string(), "UChar");
        }
        frames += fmt::format(frame_element, frame.time, cells[0] + 1, cells[1] + 1, cells[2] + 1,
                              frames.empty() ? geometry(grid_) : std::string(geometry_of_first_frame), fields);
    }
    return fmt::format(document, frames);
}

}  // namespace chhs
