// The syntax of Eclipse's GRDECL files: a keyword at the start of a line, its values, and a slash. "8*100" is eight
// values of 100, and "--" starts a comment.
#pragma once

#include <cstdint>
#include <istream>
#include <map>
#include <string>
#include <vector>

namespace chhs::grdecl {

/// The values of one keyword. They stay run-length encoded, so that a short file never needs much memory.
class Values {
public:
    void append(double value, std::int64_t repeats);

    [[nodiscard]] std::int64_t count() const { return ends_.empty() ? 0 : ends_.back(); }

    /// NaN where the file leaves a value to its default, as "8*" does.
    [[nodiscard]] double at(std::int64_t index) const;

private:
    std::vector<double> values_;
    std::vector<std::int64_t> ends_;  ///< the index after each value's last repeat
};

struct Keyword {
    Values values;
    std::string fault;  ///< why the values cannot be taken as they stand, if so
};

/// By their names, in capitals.
using Keywords = std::map<std::string, Keyword>;

/// Whether a text starts with a word, and has a slash or a repeat among its numbers. `name` is for messages.
bool is_grdecl(std::istream& bytes, const std::string& name);

Keywords read_keywords(std::istream& bytes, const std::string& name);

}  // namespace chhs::grdecl
