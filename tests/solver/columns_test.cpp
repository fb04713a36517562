// The table of columns, against the public header and the manual.
#include "solver/columns.hpp"

#include <gmock/gmock.h>

#include <sstream>

#include "support/scratch.hpp"

namespace chhs::test {
namespace {

/// The lines of a file of the project that lie between two marks.
std::vector<std::string> lines_between(const char* file, const std::string& opening, const std::string& closing) {
    const std::string text = read_file(std::filesystem::path(CHHS_SOURCE_DIR) / file);
    const std::size_t first = text.find(opening) + opening.size();
    std::istringstream part(text.substr(first, text.find(closing, first) - first));
    std::vector<std::string> lines;
    for (std::string line; std::getline(part, line);) lines.push_back(line);
    return lines;
}

std::vector<std::string> column_names() {
    std::vector<std::string> names;
    for (const Column& column : column_table()) names.emplace_back(column.name);
    return names;
}

TEST(Columns, AreTheMembersOfDiagnosticsInTheirOrder) {
    std::vector<std::string> members;
    for (const std::string& line : lines_between("include/chhs/simulation.hpp", "struct Diagnostics {", "\n};")) {
        std::istringstream words(line);
        std::string type, name;
        if (words >> type >> name && !type.starts_with("//")) members.push_back(name);
    }
    EXPECT_EQ(column_names(), members);

    // Since the addresses rise, each name has its own member.
    const Diagnostics row;
    const void* previous = nullptr;
    for (const Column& column : column_table()) {
        const void* address = std::visit([&](auto member) -> const void* { return &(row.*member); }, column.member);
        EXPECT_TRUE(std::less{}(previous, address)) << column.name;
        previous = address;
    }
}

TEST(Columns, AreThoseOfTheManual) {
    std::vector<std::string> documented;
    for (const std::string& line : lines_between("docs/output.md", "\n## series.csv\n", "\n#")) {
        if (!line.starts_with("| `")) continue;
        std::istringstream first_cell(line.substr(0, line.find('|', 1)));
        for (std::string between, name; std::getline(first_cell, between, '`') && std::getline(first_cell, name, '`');)
            documented.push_back(name);
    }
    EXPECT_THAT(column_names(), ::testing::UnorderedElementsAreArray(documented));
}

}  // namespace
}  // namespace chhs::test
