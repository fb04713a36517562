#include "model/mixture.hpp"

#include <fmt/format.h>

namespace chhs {

std::string Mixture::wells_text() const { return fmt::format("phi = {:.6g} and {:.6g}", wells()[0], wells()[1]); }

std::string Mixture::spinodal_text() const {
    const auto [low, high] = spinodal();
    return low == -high ? fmt::format("|phi| < {:.3g}", high) : fmt::format("{:.3g} < phi < {:.3g}", low, high);
}

std::string Mixture::interface_width_text() const {
    const std::string factor = width() == 1 ? "" : fmt::format("{:.3g} ", width());
    return fmt::format("{}model.epsilon = {:.3g}", factor, interface_width());
}

}  // namespace chhs
