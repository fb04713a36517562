// The field of a file, held to the grid of a case.
#pragma once

#include "fields/field_file.hpp"
#include "fields/resample.hpp"

namespace chhs {

/// What a person should know of a field from a file.
struct FieldSurvey {
    std::string subject;  ///< "start field" or "permeability"
    std::string summary;  ///< its shape, its range and how it was read
    std::vector<std::string> warnings;
};

/// Everything here throws InputError with the rule alone, and without the name of the key.
class FittedField {
public:
    /// Refuses a field that has not the shape of the grid, unless it is to be resampled.
    FittedField(const std::filesystem::path& file, const Grid& grid, const FieldRequest& request);

    [[nodiscard]] const StoredField& stored() const { return stored_; }

    /// Layers of the file. Refuses a value that is missing, or for which `holds` is false, naming its cell.
    void read(Layers layers, std::span<double> values, bool (*holds)(double), std::string_view rule) const;

    /// Maps a source on the cells of the file onto the grid.
    [[nodiscard]] LayerSource on_grid(LayerSource source, Mean mean) const;

    /// `values` continues "a.npy has 4 x 3 values". The `doubts` join those about the file and its shape.
    [[nodiscard]] FieldSurvey survey(const std::string& values, std::vector<std::string> doubts) const;

private:
    void require_fit() const;
    [[nodiscard]] std::string doubt_about_shape() const;

    std::string name_;
    Grid grid_;
    FieldRequest request_;
    StoredField stored_;
};

}  // namespace chhs
