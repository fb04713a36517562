// What follows from the quartic, against its closed forms.
#include "model/mixture.hpp"

#include <gtest/gtest.h>

namespace chhs::test {
namespace {

TEST(Mixture, HasTheSpinodalAndTheFastestWaveOfLinearTheory) {
    using std::numbers::pi;
    const Mixture mixture({.epsilon = 0.1});
    EXPECT_TRUE(mixture.is_inside_spinodal(-0.577));
    EXPECT_FALSE(mixture.is_inside_spinodal(0.578));
    EXPECT_TRUE(mixture.overlaps_spinodal(-1, 1));
    EXPECT_DOUBLE_EQ(mixture.shortest_unstable_wavelength(), 0.2 * pi);
    EXPECT_DOUBLE_EQ(mixture.spinodal_wavelength(0), mixture.shortest_spinodal_wavelength());
    EXPECT_DOUBLE_EQ(mixture.spinodal_wavelength(0.5), 0.2 * pi * std::sqrt(8));
    EXPECT_EQ(mixture.spinodal_wavelength(0.6), HUGE_VAL);
}

TEST(Mixture, IsDescribedInTheTermsOfTheCaseFile) {
    const Mixture mixture({.epsilon = 0.1});
    EXPECT_EQ(mixture.wells_text(), "phi = -1 and 1");
    EXPECT_EQ(mixture.spinodal_text(), "|phi| < 0.577");
    EXPECT_EQ(mixture.interface_width_text(), "model.epsilon = 0.1");
}

}  // namespace
}  // namespace chhs::test
