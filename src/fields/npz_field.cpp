// A .npz file is a zip archive of .npy files, each named after its array.
#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <array>

#include "chhs/errors.hpp"
#include "fields/array_choice.hpp"
#include "fields/coordinate_arrays.hpp"
#include "fields/formats.hpp"
#include "fields/orientation.hpp"

namespace chhs {
namespace {

using Archive = std::unique_ptr<zip_t, decltype(&zip_discard)>;

[[noreturn]] void refuse_archive(std::string_view reason) {
    throw InputError(fmt::format("is a zip archive that cannot be read: {}", reason));
}

Archive open_archive(const std::filesystem::path& file) {
    int code = 0;
    Archive archive(zip_open(file.c_str(), ZIP_RDONLY, &code), zip_discard);
    if (archive) return archive;
    if (code == ZIP_ER_NOZIP) refuse_archive("it is cut short");
    zip_error_t error;
    zip_error_init_with_code(&error, code);
    const std::string reason = zip_error_strerror(&error);
    zip_error_fini(&error);
    refuse_archive(reason);
}

std::vector<std::string> arrays_in(zip_t* archive) {
    constexpr std::string_view suffix = ".npy";
    std::vector<std::string> arrays;
    for (zip_int64_t index = 0; index < zip_get_num_entries(archive, 0); ++index) {
        const char* entry = zip_get_name(archive, index, 0);
        const std::string_view name = entry != nullptr ? entry : "";
        if (name.ends_with(suffix)) arrays.emplace_back(name.substr(0, name.size() - suffix.size()));
    }
    if (arrays.empty()) {
        throw InputError("is a zip archive without a NumPy array, such as .xlsx or .ods: save the sheet as CSV");
    }
    return arrays;
}

/// One file of an archive. It can only be decompressed from its start, so a backward seek starts again from there.
class Unpacker : public std::streambuf {
public:
    Unpacker(Archive archive, const std::string& name) : archive_(std::move(archive)) {
        if (zip_stat(archive_.get(), name.c_str(), 0, &entry_) != 0) refuse_archive(zip_strerror(archive_.get()));
    }

protected:
    int_type underflow() override {
        const off_type wanted = position();
        if (wanted >= size()) return traits_type::eof();
        if (!file_ || wanted < unpacked_) reopen();
        while (unpacked_ <= wanted) unpack_piece();
        setg(piece_.data(), piece_.data() + (wanted - piece_start_), egptr());
        return traits_type::to_int_type(*gptr());
    }

    pos_type seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode mode) override {
        return seekpos(offset + (from == std::ios::beg ? 0 : from == std::ios::cur ? position() : size()), mode);
    }

    pos_type seekpos(pos_type wanted, std::ios::openmode /*mode*/) override {
        if (const off_type within = wanted - pos_type(piece_start_); within >= 0 && within < egptr() - eback()) {
            setg(eback(), eback() + within, egptr());
        } else {
            piece_start_ = wanted;
            setg(nullptr, nullptr, nullptr);
        }
        return wanted;
    }

private:
    [[nodiscard]] off_type size() const { return static_cast<off_type>(entry_.size); }
    [[nodiscard]] off_type position() const { return piece_start_ + (gptr() - eback()); }

    void reopen() {
        file_.reset(zip_fopen_index(archive_.get(), entry_.index, 0));
        if (!file_) refuse_archive(zip_strerror(archive_.get()));
        unpacked_ = 0;
    }

    zip_int64_t read(char* bytes, std::size_t most) {
        const zip_int64_t count = zip_fread(file_.get(), bytes, most);
        if (count < 0) refuse_archive(zip_file_strerror(file_.get()));
        return count;
    }

    void unpack_piece() {
        const zip_int64_t count = read(piece_.data(), piece_.size());
        if (count == 0) refuse_archive("it is cut short");
        piece_start_ = unpacked_;
        unpacked_ += count;
        setg(piece_.data(), piece_.data(), piece_.data() + count);
        // libzip verifies the checksum only on a read past the end.
        if (char beyond = 0; unpacked_ > size() || (unpacked_ == size() && read(&beyond, 1) > 0)) {
            refuse_archive("it is damaged");
        }
    }

    Archive archive_;
    zip_stat_t entry_{};
    std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file_{nullptr, zip_fclose};
    std::array<char, 1 << 16> piece_{};
    off_type piece_start_ = 0, unpacked_ = 0;
};

class UnpackedStream : public std::istream {
public:
    UnpackedStream(Archive archive, const std::string& name)
        : std::istream(nullptr), unpacker_(std::move(archive), name) {
        rdbuf(&unpacker_);
        exceptions(badbit);  // lets the errors of the unpacker through
    }

private:
    Unpacker unpacker_;
};

StoredField open_member(const std::filesystem::path& file, const std::string& array) {
    return open_npy(std::make_shared<UnpackedStream>(open_archive(file), array + ".npy"));
}

/// None for what cannot be a field, such as a text or a single number.
Shape shape_of_member(const std::filesystem::path& file, const std::string& array) {
    try {
        return open_member(file, array).shape;
    } catch (const NoField&) {
        return {};
    }
}

}  // namespace

StoredField open_npz(const std::filesystem::path& file, const Grid& grid, const FieldRequest& request) {
    const std::vector<std::string> arrays = arrays_in(open_archive(file).get());
    const auto is_field = [&](const std::string& array) { return has_two_axes(shape_of_member(file, array)); };
    const std::string chosen = choose_array(arrays, is_field, request);
    StoredField stored = open_member(file, chosen);
    note_array(stored, chosen, arrays, request);

    std::vector<ArrayBeside> others;
    for (const std::string& array : arrays) {
        if (array != chosen) others.push_back({axis_named(array), std::bind_front(open_member, file, array)});
    }
    std::vector<FileAxis> axes(stored.shape.size());
    std::ranges::move(add_coordinates(axes, stored.shape, std::move(others)), back_inserter(stored.doubts));
    return oriented(std::move(stored), axes, dimensions(grid));
}

}  // namespace chhs
