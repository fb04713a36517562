#include "output/checkpoint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "output/state_file.hpp"

namespace chhs {
namespace {

constexpr std::string_view identity_prefix = "case.";
constexpr std::string_view number_prefix = "solver.";
constexpr const char* start_attribute = "fingerprint.start";
constexpr const char* permeability_attribute = "fingerprint.permeability";

template <class Values>
std::string list(const Values& values) {
    return fmt::format("[{}]", fmt::join(values, ", "));
}

std::string text_of(const Varying& quantity) {
    return quantity.formula.empty() ? fmt::to_string(quantity.value) : quantity.formula;
}

template <class Action>
auto refusing_damage(const std::filesystem::path& file, const Action& action) {
    try {
        return action();
    } catch (const hdf5::Error& error) {
        throw InputError(fmt::format("the checkpoint is damaged ({}); restore {} from a copy", error.what(),
                                     file.filename().string()));
    }
}

}  // namespace

Identity identity_of(const Case& setup) {
    std::vector<std::string> boundary;
    for (const Boundary kind : setup.grid.boundary) boundary.emplace_back(kind == Boundary::wall ? "wall" : "periodic");
    const Model& model = setup.model;
    const Amr amr = setup.amr.levels > 0 ? setup.amr : Amr{};
    return {
        {"amr.levels", fmt::to_string(amr.levels)},
        {"amr.region", text_of(amr.region)},
        {"amr.follow", fmt::to_string(amr.follow)},
        {"grid.cells", list(setup.grid.cells)},
        {"grid.size", list(setup.grid.size)},
        {"grid.boundary", list(boundary)},
        {"model.epsilon", fmt::to_string(model.epsilon)},
        {"model.peclet", fmt::to_string(model.peclet)},
        {"model.gamma", fmt::to_string(model.gamma)},
        {"model.viscosity", list(model.viscosity)},
        {"model.mobility", model.mobility_law == MobilityLaw::constant ? fmt::to_string(model.mobility) : "degenerate"},
        {"model.mobility_floor", fmt::to_string(model.mobility_floor > 0 ? model.mobility_floor : model.epsilon)},
        {"model.buoyancy", fmt::to_string(model.buoyancy)},
        {"model.permeability", model.permeability_file.empty() ? text_of(model.permeability) : "a file"},
        {"model.contact_angle", fmt::to_string(model.contact_angle)},
        {"flow.inflow", fmt::to_string(setup.flow.inflow)},
        {"flow.injection", text_of(setup.flow.injection)},
        {"flow.injected_phi", fmt::to_string(setup.flow.injected_phi)},
        {"flow.growth", text_of(setup.flow.growth)},
        {"flow.drain", text_of(setup.flow.drain)},
        {"time.order", fmt::to_string(setup.time.order)},
    };
}

std::unique_ptr<StateFileWriter> begin_checkpoint(const std::filesystem::path& file, const Grid& grid,
                                                  const CheckpointHeader& header) {
    auto writer = std::make_unique<StateFileWriter>(file, grid, Storage{.checksums = true}, header.time, header.step);
    writer->set("frames", header.frames);
    writer->set("finished", std::int64_t{header.finished});
    for (const auto& [key, text] : header.identity) writer->set(std::string(identity_prefix) + key, text);
    for (const auto& [key, number] : header.numbers) writer->set(std::string(number_prefix) + key, number);
    if (const auto& sum = header.fingerprints.start) writer->set(start_attribute, *sum);
    if (const auto& sum = header.fingerprints.permeability) writer->set(permeability_attribute, *sum);
    return writer;
}

Checkpoint::Checkpoint(std::filesystem::path file) : path_(std::move(file)) {
    refusing_damage(path_, [this] { read_header(); });
}

Checkpoint::~Checkpoint() = default;

void Checkpoint::read_header() {
    file_ = std::make_unique<StateFileReader>(path_);
    if (const double version = file_->number("format_version"); version > format_version) {
        throw InputError(fmt::format("{} has format_version {}, and this chhs reads up to {}; resume with a newer chhs",
                                     path_.string(), version, format_version));
    }
    header_.step = static_cast<std::int64_t>(file_->number("step"));
    header_.time = file_->number("time");
    header_.frames = static_cast<std::int64_t>(file_->number("frames"));
    header_.finished = file_->number("finished") != 0;
    for (const std::string& name : file_->attributes()) {
        if (name.starts_with(identity_prefix))
            header_.identity[name.substr(identity_prefix.size())] = file_->text(name);
        if (name.starts_with(number_prefix)) header_.numbers[name.substr(number_prefix.size())] = file_->number(name);
        if (name == start_attribute) header_.fingerprints.start = file_->number(name);
        if (name == permeability_attribute) header_.fingerprints.permeability = file_->number(name);
    }
}

LayerSource Checkpoint::field(const std::string& name) const {
    const LayerSource source = refusing_damage(path_, [&] { return file_->source(name); });
    return [source, path = path_](Layers layers, std::span<double> values) {
        refusing_damage(path, [&] { source(layers, values); });
    };
}

}  // namespace chhs
