#include "parallel/single_process.hpp"

#include <algorithm>
#include <cstdlib>

namespace chhs {

void SingleProcess::exchange(int to, std::span<const std::byte> sent, int from, std::span<std::byte> received) {
    if (to != nobody && from != nobody) std::copy(sent.begin(), sent.end(), received.begin());
}

void SingleProcess::abort(int status) { std::_Exit(status); }

Communicator& single_process() {
    static SingleProcess process;
    return process;
}

}  // namespace chhs
