// The field of a file, checked against the grid of a case and resampled onto it.
#pragma once

#include "fields/field_file.hpp"
#include "fields/resample.hpp"

namespace chhs {

/// What the user is told about a field from a file.
struct FieldSurvey {
    std::string subject;  ///< "start field" or "permeability"
    std::string summary;  ///< its shape, its range and how it was read
    std::vector<std::string> warnings;
};

/// Every InputError thrown here states only the rule that is broken. The caller adds the name of the key.
class FittedField {
public:
    /// Refuses a field whose shape differs from the grid's, unless it is to be resampled.
    FittedField(const std::filesystem::path& file, const Grid& grid, const FieldRequest& request);

    [[nodiscard]] const StoredField& stored() const { return stored_; }

    /// Layers of the file. Refuses a value that is missing, or for which `holds` is false, naming its cell.
    void read(Layers layers, std::span<double> values, bool (*holds)(double), std::string_view rule) const;

    /// Maps a source on the cells of the file onto the grid.
    [[nodiscard]] LayerSource on_grid(LayerSource source, Mean mean) const;

    /// The summary reads "a.npy has 4 x 3 values <values>". `doubts` are added to the warnings about the file.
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
