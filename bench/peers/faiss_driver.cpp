// Faiss's flat binary search, made from its own inline Hamming computers and heap, and compiled for this processor.
// needs: libfaiss-dev
#include <algorithm>
#include <cassert>
#include <cstdint>

#include <faiss/utils/Heap.h>
#include <faiss/utils/hamming.h>

namespace {

constexpr size_t block_codes = 65536;

struct Request {
    const uint8_t* codes;
    size_t code_count;
    const uint8_t* queries;
    size_t query_count;
    size_t k;
    int32_t* distances;
    int64_t* ids;
};

// The code size is a constant, so that the compiler unrolls even the computer for long codes.
template <class Computer, size_t code_bytes>
void search(const Request request) {
    const size_t k = request.k;
    for (size_t query = 0; query < request.query_count; query++) {
        faiss::maxheap_heapify(k, request.distances + query * k, request.ids + query * k);
    }

    for (size_t first = 0; first < request.code_count; first += block_codes) {
        const size_t end = std::min(first + block_codes, request.code_count);
        for (size_t query = 0; query < request.query_count; query++) {
            const Computer computer(request.queries + query * code_bytes, code_bytes);
            int32_t* __restrict distances = request.distances + query * k;
            int64_t* __restrict ids = request.ids + query * k;
            for (size_t id = first; id < end; id++) {
                const int32_t distance = computer.hamming(request.codes + id * code_bytes);
                // Without the hint, GCC's layout of this branch can make the loop three times as slow.
                if (__builtin_expect(distance < distances[0], 0)) {
                    faiss::maxheap_replace_top<int32_t>(k, distances, ids, distance, id);
                }
            }
        }
    }

    for (size_t query = 0; query < request.query_count; query++) {
        faiss::maxheap_reorder(k, request.distances + query * k, request.ids + query * k);
    }
}

} // namespace

// Returns 0 for a code size that has no case here.
extern "C" int faiss_search(
        const uint8_t* codes, size_t code_count, const uint8_t* queries, size_t query_count,
        size_t code_bytes, size_t k, int32_t* distances, int64_t* ids) {
    const Request request{codes, code_count, queries, query_count, k, distances, ids};
    switch (code_bytes) {
        case 4: search<faiss::HammingComputer4, 4>(request); return 1;
        case 8: search<faiss::HammingComputer8, 8>(request); return 1;
        case 16: search<faiss::HammingComputer16, 16>(request); return 1;
        case 32: search<faiss::HammingComputer32, 32>(request); return 1;
        case 128: search<faiss::HammingComputerM8, 128>(request); return 1;
        default: return 0;
    }
}
