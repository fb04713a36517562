// Speaks before main, as a static initialiser with vector instructions would crash before it.
#include <cstdio>

namespace {
const int spoken = std::fputs("an initialiser ran\n", stderr);
}

int main() { return spoken < 0 ? 2 : 0; }
