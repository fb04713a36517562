#include "case/kinds.hpp"

#include "case/formula.hpp"
#include "chhs/errors.hpp"

namespace chhs {
namespace {

/// Throws InputError if the text is neither a number nor a constant formula.
double evaluate(const std::string& text) {
    const auto plain = parse_number(trim(text));
    return plain ? *plain : evaluate_constant(text);
}

/// Of the first text that seems meant as a formula, and is none. Empty if there is no such text.
std::string formula_fault(const Value& value) {
    if (const auto* list = value.as<Value::List>()) {
        for (const Value& item : *list) {
            if (auto fault = formula_fault(item); !fault.empty()) return fault;
        }
    }
    const auto* text = value.as<std::string>();
    if (text == nullptr || text->find_first_of("0123456789*/(") == std::string::npos) return {};
    if (text->find("..") != std::string::npos) return "a range is only for initial.seed in [sweep]";
    try {
        evaluate(*text);
        return {};
    } catch (const InputError& error) {
        return error.what();
    }
}

}  // namespace

std::optional<double> to_number(const Value& value) {
    double number = NAN;
    if (const auto* real = value.as<double>()) number = *real;
    if (const auto* whole = value.as<std::int64_t>()) number = static_cast<double>(*whole);
    try {
        if (const auto* text = value.as<std::string>()) number = evaluate(*text);
    } catch (const InputError&) {
        return std::nullopt;
    }
    return std::isfinite(number) ? std::optional(number) : std::nullopt;
}

void refuse_kind(const Setting& setting, const std::string& rule) {
    const std::string fault = formula_fault(setting.value);
    setting.refuse("must be " + rule + (fault.empty() ? "" : "; " + fault));
}

}  // namespace chhs
