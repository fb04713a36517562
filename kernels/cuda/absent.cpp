// The CUDA back end of a build without a toolkit.
#include <stdexcept>

#include "kernels/cuda/cuda_backend.hpp"

namespace chhs::cuda {

constexpr const char* not_built = "this build has no CUDA back end";

bool is_built() { return false; }

Cards find_cards() { return {.suitable = {}, .problem = not_built}; }

std::string try_card(int /*index*/) { return not_built; }

Card open_card(int /*index*/) { throw std::logic_error(not_built); }

std::unique_ptr<Backend> make_backend(int /*card*/) { throw std::logic_error(not_built); }

void set_profiling(bool /*on*/) {}

}  // namespace chhs::cuda
