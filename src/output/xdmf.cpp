#include "output/xdmf.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "case/case_file.hpp"
#include "output/layout.hpp"
#include "output/state_file.hpp"

namespace chhs {
namespace {

constexpr std::string_view document = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
 <Domain>
  <Grid Name="frames" GridType="Collection" CollectionType="Temporal">
{}  </Grid>
 </Domain>
</Xdmf>
)";

constexpr std::string_view frame_element = R"(   <Grid Name="frame" GridType="Uniform">
    <Time Value="{}"/>
{}{}   </Grid>
)";

constexpr std::string_view mesh_elements = R"(    <Topology TopologyType="3DCoRectMesh" Dimensions="{} {} {}"/>
    <Geometry GeometryType="ORIGIN_DXDYDZ">
     <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">{} 0 0</DataItem>
     <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">{}</DataItem>
    </Geometry>
)";

constexpr std::string_view field_element = R"(    <Attribute Name="{0}" AttributeType="{1}" Center="Cell">
     <DataItem Format="HDF" NumberType="Float" Precision="{2}" Dimensions="{3}{4}">{5}:/{0}</DataItem>
    </Attribute>
)";

/// In XDMF's order: z, y, x. ParaView lays a 2D mesh in the y-z plane, so a 2D grid is one cell thick about z = 0.
struct XdmfMesh {
    explicit XdmfMesh(const Grid& grid) {
        const bool flat = dimensions(grid) == 2;
        cells = {flat ? 1 : grid.cells[2], grid.cells[1], grid.cells[0]};
        widths = {spacing(grid, flat ? 0 : 2), spacing(grid, 1), spacing(grid, 0)};
        z_origin = flat ? -widths[0] / 2 : 0;
    }

    std::array<std::int64_t, 3> cells{};
    std::array<double, 3> widths{};
    double z_origin = 0;
};

/// Nothing for a frame that is gone, as when its owner made room on the disk.
std::optional<FrameEntry> read_entry(const std::filesystem::path& folder, std::int64_t index) {
    try {
        const StateFileReader file(folder / layout::frame(index));
        FrameEntry entry{.index = index, .time = file.number("time"), .fields = {}};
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
    if (100 * (frames_.size() - published_) >= published_) publish();
}

void XdmfIndex::publish() {
    if (published_ == frames_.size()) return;
    write_whole(folder_ / layout::xdmf, text());
    published_ = frames_.size();
}

std::string XdmfIndex::text() const {
    const XdmfMesh mesh(grid_);
    const std::string mesh_text = fmt::format(mesh_elements, mesh.cells[0] + 1, mesh.cells[1] + 1, mesh.cells[2] + 1,
                                              mesh.z_origin, fmt::join(mesh.widths, " "));
    std::string frames;
    for (const FrameEntry& frame : frames_) {
        std::string fields;
        for (const Field field : frame.fields) {
            const bool vector = stored_components(field) > 1;
            fields += fmt::format(field_element, name_of(field), vector ? "Vector" : "Scalar", frame.bytes_per_value,
                                  fmt::join(mesh.cells, " "), vector ? " 3" : "", layout::frame(frame.index).string());
        }
        frames += fmt::format(frame_element, frame.time, mesh_text, fields);
    }
    return fmt::format(document, frames);
}

}  // namespace chhs
