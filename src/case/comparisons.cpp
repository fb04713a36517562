#include "case/comparisons.hpp"

#include <algorithm>
#include <vector>

#include "chhs/errors.hpp"

namespace chhs {
namespace {

/// A range repeats its middle, so each level of ranges within ranges doubles the text.
constexpr std::size_t max_spelt_length = 100'000;

template <char way>
bool points(std::string_view sign) {
    return sign.starts_with(way);
}

bool is_equality(std::string_view sign) { return sign == "==" || sign == "!="; }

/// The text within one pair of brackets.
class Group {
public:
    void add(std::string_view text) { operands_.back() += text; }

    void compare(std::string_view sign) {
        signs_.push_back(sign);
        operands_.emplace_back();
    }

    /// `mark` binds less tightly than a comparison, and so ends those before it.
    const std::string& end_with(std::string_view mark) {
        const bool range = std::ranges::all_of(signs_, points<'<'>) || std::ranges::all_of(signs_, points<'>'>);
        const bool tests_outcome =
            signs_.size() == 2 && !is_equality(signs_[0]) && is_equality(signs_[1]);  // x < 1 == 0
        if (signs_.size() > 1 && !range && !tests_outcome) {
            throw InputError("comparisons in a row must make a range, as in 0 < x <= 1; join others with && or ||");
        }
        done_ += operands_[0];
        for (std::size_t i = 0; i < signs_.size(); ++i) {
            if (i > 0 && range) done_ += "&&" + operands_[i];
            done_.append(signs_[i]).append(operands_[i + 1]);
        }
        if (done_.size() > max_spelt_length) throw InputError("ranges within ranges are too deep: write them with &&");
        operands_ = {""};
        signs_.clear();
        return done_ += mark;
    }

private:
    std::string done_;
    std::vector<std::string> operands_{""};
    std::vector<std::string_view> signs_;  ///< between the operands
};

}  // namespace

std::string with_ranges_spelt_out(std::string_view formula) {
    std::vector<Group> open(1);
    const auto close = [&](std::string_view bracket) {
        const std::string inner = open.back().end_with(bracket);
        open.pop_back();
        open.back().add(inner);
    };
    for (std::size_t at = 0; at < formula.size();) {
        const auto is_one_of = [&](std::string_view marks) { return marks.find(formula[at]) != marks.npos; };
        const bool compares = is_one_of("<>=!");
        const auto token = formula.substr(at, compares && formula.substr(at + 1).starts_with('=') ? 2 : 1);
        if (compares) {
            open.back().compare(token);
        } else if (is_one_of("&|?:,")) {
            open.back().end_with(token);
        } else if (token == ")" && open.size() > 1) {
            close(token);
        } else {
            open.back().add(token);
            if (token == "(") open.emplace_back();
        }
        at += token.size();
    }
    while (open.size() > 1) close("");  // the parser will name the missing bracket
    return open.back().end_with("");
}

}  // namespace chhs
