#include "case/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <cmath>
#include <numbers>
#include <set>

#include "case/comparisons.hpp"
#include "chhs/errors.hpp"
#include "fields/cell.hpp"
#include "grid/geometry.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

constexpr std::size_t max_length = 10'000;
constexpr auto comma_rule = "a comma only separates the arguments of a function; numbers take a decimal point";

/// muParser would take "x = 1" as an assignment.
bool has_lone_equals(std::string_view text) {
    for (auto at = text.find('='); at != std::string_view::npos; at = text.find('=', at + 1)) {
        const bool ends_comparison = at > 0 && std::string_view("<>!=").find(text[at - 1]) != std::string_view::npos;
        if (!ends_comparison && !text.substr(at).starts_with("==")) return true;
    }
    return false;
}

void check_text(std::string_view text) {
    if (text.size() > max_length) {
        throw InputError(fmt::format("a formula may have at most 10,000 characters, and this has {}", text.size()));
    }
    if (text.find('\0') != std::string_view::npos) throw InputError("a formula cannot hold a zero byte");
    if (text.find("**") != std::string_view::npos) throw InputError("write a power as x^2");
    if (has_lone_equals(text)) throw InputError("a formula cannot assign with =; compare with ==");
}

/// muParser knows a function only if its bracket follows at once, so the blanks of "cos (x)" move inside.
std::string with_brackets_attached(std::string text) {
    for (auto bracket = text.find('('); bracket != std::string::npos; bracket = text.find('(', bracket + 1)) {
        for (auto at = bracket; at > 0 && (text[at - 1] == ' ' || text[at - 1] == '\t'); --at)
            std::swap(text[at - 1], text[at]);
    }
    return text;
}

/// `names` says what the formula knows beside functions.
std::string explain(const mu::ParserError& error, std::string_view names) {
    switch (error.GetCode()) {
        case mu::ecUNASSIGNABLE_TOKEN:
            return fmt::format("cannot read \"{}\": {} and functions such as cos()", shorten(trim(error.GetToken())),
                               names);
        case mu::ecUNEXPECTED_ARG:
        case mu::ecUNEXPECTED_ARG_SEP:
            return comma_rule;
        default:
            return "not a valid formula: " + shorten(error.GetMsg());
    }
}

std::unique_ptr<mu::Parser> make_parser() {
    auto parser = std::make_unique<mu::Parser>();
    parser->EnableOptimizer(false);  // it rearranges the arithmetic, and so the last bits
    parser->DefineConst("pi", std::numbers::pi);
    parser->DefineConst("_pi", std::numbers::pi);  // muParser's own has 13 digits
    parser->DefineFun(
        "floor", +[](double x) { return std::floor(x); });
    parser->DefineFun(
        "ceil", +[](double x) { return std::ceil(x); });
    return parser;
}

/// Gives the parser its formula, and returns the value.
double parse(mu::Parser& parser, const std::string& formula, std::string_view names) {
    check_text(formula);
    try {
        parser.SetExpr(with_ranges_spelt_out(with_brackets_attached(formula)));
        const double value = parser.Eval();
        if (parser.GetNumResults() != 1) throw InputError(comma_rule);  // "0,5" is a list of two to muParser
        return value;
    } catch (const mu::ParserError& error) {
        throw InputError(explain(error, names));
    }
}

}  // namespace

Formula::Formula(const std::string& text, const Case& setup) : parser_(make_parser()) {
    const int axes = dimensions(setup.grid);
    parser_->DefineConst("epsilon", setup.model.epsilon);
    for (int axis = 0; axis < axes; ++axis) parser_->DefineVar({"xyz"[axis]}, &point_.at(axis));
    parse(*parser_, text, fmt::format("a formula in {}D knows {}, pi, epsilon", axes, axes == 3 ? "x, y, z" : "x, y"));
}

Formula::~Formula() = default;

double Formula::at(const Point& point) {
    point_ = point;
    return parser_->Eval();
}

// Setting up a parser costs far more than all the other keys, and the members of a study mostly share their formula.
void check_formula(const std::string& text, const Case& setup) {
    constexpr std::size_t most_remembered = 8;
    thread_local std::set<std::pair<std::string, int>> accepted;
    const std::pair wanted(text, dimensions(setup.grid));
    if (accepted.contains(wanted)) return;
    const Formula parsed(text, setup);
    if (accepted.size() == most_remembered) accepted.clear();
    accepted.insert(wanted);
}

CellValue formula_values(const std::string& text, const Case& setup) {
    return [formula = std::make_shared<Formula>(text, setup), grid = setup.grid](std::int64_t cell) {
        return formula->at(centre_of(cell, grid));
    };
}

LayerSource formula_source(const std::string& text, const Case& setup) {
    const auto formula = std::make_shared<Formula>(text, setup);
    return [formula, grid = setup.grid](Layers layers, std::span<double> values) {
        const std::int64_t length = grid.cells[0];
        const double width = spacing(grid, 0);
        for (std::int64_t first = 0; first < std::ssize(values); first += length) {
            auto centre = centre_of(layers.first * cells_per_layer(grid) + first, grid);
            for (std::int64_t x = 0; x < length; ++x) {
                centre[0] = (static_cast<double>(x) + 0.5) * width;
                values[first + x] = formula->at(centre);
            }
        }
    };
}

double evaluate_constant(const std::string& formula) {
    thread_local const auto parser = make_parser();
    return parse(*parser, formula, "a formula for a number knows pi");
}

}  // namespace chhs
