// The HDF5 files of frames and checkpoints: fields as datasets, with numbers and texts as attributes.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "grid/geometry.hpp"
#include "hdf5/hdf5.hpp"
#include "output/atomic_file.hpp"

namespace chhs {

inline constexpr std::int64_t format_version = 1;

/// The dataset of a frame that tells how wide each cell of a refined grid is.
inline constexpr const char* level_dataset = "level";

struct Storage {
    bool float32 = false;
    int compression = 0;       ///< deflate level
    bool checksums = false;    ///< over the values and over HDF5's own structures
    bool coordinates = false;  ///< as dimension scales, by which a reader can name the axes
};

/// The file gets its name only in commit(). It holds no dates, so the same fields give the same bytes.
class StateFileWriter {
public:
    /// Sets the attributes `format_version`, `time` and `step`.
    StateFileWriter(const std::filesystem::path& file, Grid grid, Storage storage, double time, std::int64_t step);

    void set(const std::string& attribute, double value);
    void set(const std::string& attribute, std::int64_t value);
    void set(const std::string& attribute, const std::string& value);

    /// Takes the layers of one field in order, then those of the next. Several values in a cell make a last axis.
    void write(const std::string& field, Layers layers, std::span<const double> values);

    /// The same for `level`, which is stored as bytes.
    void write_levels(Layers layers, std::span<const double> values);

    /// A dataset with one axis.
    void write_list(const std::string& name, std::span<const double> values);

    /// As those of PendingFile.
    void commit();
    void commit(UnsyncedFiles& later);

private:
    void add_scale(const char* name, std::span<const double> values, hid_t type);
    void set(const std::string& attribute, hid_t stored_type, hid_t memory_type, const void* value);
    void write(const std::string& field, hid_t type, Layers layers, std::span<const double> values);
    void create_dataset(const std::string& name, hid_t type, std::vector<hsize_t> shape, std::int64_t layers_per_chunk);
    void write_coordinates();
    void attach_coordinates(std::size_t axes);
    void close();
    void put(Layers layers, std::span<const double> values);

    std::string action_;
    Grid grid_;
    Storage storage_;
    PendingFile pending_;
    hdf5::Handle file_, dataset_;
    std::vector<hdf5::Handle> scales_;  // in the order of the axes of a dataset
};

/// Every call throws hdf5::Error for what is missing or damaged.
class StateFileReader {
public:
    explicit StateFileReader(const std::filesystem::path& file);

    [[nodiscard]] std::vector<std::string> attributes() const;
    [[nodiscard]] double number(const std::string& attribute) const;
    [[nodiscard]] std::string text(const std::string& attribute) const;

    [[nodiscard]] bool has(const std::string& field) const;
    [[nodiscard]] int bytes_per_value(const std::string& field) const;

    /// Reads a field, with all its components in each cell.
    [[nodiscard]] LayerSource source(const std::string& field) const;

private:
    std::string action_;
    hdf5::Handle file_;
};

}  // namespace chhs
