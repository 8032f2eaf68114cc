// A plain Hamming scan on VPOPCNTQ: every query of a batch goes through a tile of codes that stays in the first-level cache.
// A tile holds each 64-bit word of eight codes in one register, so no sum crosses lanes, and 64 codes share one branch.
#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#ifdef __AVX512VPOPCNTDQ__
#include <immintrin.h>

namespace {

constexpr size_t tile_bytes = 32 << 10;
constexpr size_t lanes = 8;
constexpr size_t groups_a_step = 8;
constexpr size_t step_codes = lanes * groups_a_step;

using Hit = std::pair<int32_t, int64_t>;

// A heap of the k nearest, the farthest on top.
struct Nearest {
    Hit* hits;
    size_t k;

    int64_t bound() const { return hits[0].first; }

    void offer(Hit hit) {
        if (hit.first < bound()) {
            std::pop_heap(hits, hits + k);
            hits[k - 1] = hit;
            std::push_heap(hits, hits + k);
        }
    }
};

template <size_t words>
void scan_tile(const uint64_t* tile, size_t first, size_t end, const uint64_t* query, Nearest nearest) {
    __m512i wanted[words];
    for (size_t word = 0; word < words; word++) {
        wanted[word] = _mm512_set1_epi64(query[word]);
    }

    __m512i bound = _mm512_set1_epi64(nearest.bound());
    for (size_t id = first; id < end; id += step_codes, tile += step_codes * words) {
        __m512i sums[groups_a_step];
        __m512i least = bound;
#pragma GCC unroll 8
        for (size_t group = 0; group < groups_a_step; group++) {
            sums[group] = _mm512_setzero_si512();
            for (size_t word = 0; word < words; word++) {
                sums[group] += _mm512_popcnt_epi64(_mm512_load_si512(tile + (group * words + word) * lanes) ^ wanted[word]);
            }
            least = _mm512_min_epu32(least, sums[group]);
        }

        if (__builtin_expect(_mm512_cmplt_epi64_mask(least, bound) == 0, 1)) {
            continue;
        }

        alignas(64) int64_t distances[step_codes];
        uint64_t nearer = 0;
#pragma GCC unroll 8
        for (size_t group = 0; group < groups_a_step; group++) {
            _mm512_store_si512(distances + group * lanes, sums[group]);
            nearer |= uint64_t{_mm512_cmplt_epi64_mask(sums[group], bound)} << (group * lanes);
        }
        for (; nearer != 0 && id + __builtin_ctzll(nearer) < end; nearer &= nearer - 1) {
            const size_t lane = __builtin_ctzll(nearer);
            nearest.offer({distances[lane], id + lane});
        }
        bound = _mm512_set1_epi64(nearest.bound());
    }
}

template <size_t words>
void search(const uint64_t* codes, size_t code_count, const uint64_t* queries, size_t query_count, size_t k, Hit* hits) {
    constexpr size_t tile_codes = tile_bytes / (8 * words);
    alignas(64) uint64_t tile[tile_codes * words] = {};
    for (size_t first = 0; first < code_count; first += tile_codes) {
        const size_t end = std::min(first + tile_codes, code_count);
        for (size_t code = 0; code < end - first; code++) {
            for (size_t word = 0; word < words; word++) {
                tile[(code / lanes * words + word) * lanes + code % lanes] = codes[(first + code) * words + word];
            }
        }
        for (size_t query = 0; query < query_count; query++) {
            scan_tile<words>(tile, first, end, queries + query * words, Nearest{hits + query * k, k});
        }
    }
}

} // namespace

// Returns 0 for a code size that has no case here.
extern "C" int popcount_search(
        const uint64_t* codes, size_t code_count, const uint64_t* queries, size_t query_count,
        size_t code_bytes, size_t k, int32_t* distances, int64_t* ids) {
    std::vector<Hit> hits(query_count * k, Hit{INT32_MAX, -1});
    switch (code_bytes) {
        case 8: search<1>(codes, code_count, queries, query_count, k, hits.data()); break;
        case 16: search<2>(codes, code_count, queries, query_count, k, hits.data()); break;
        case 32: search<4>(codes, code_count, queries, query_count, k, hits.data()); break;
        case 128: search<16>(codes, code_count, queries, query_count, k, hits.data()); break;
        default: return 0;
    }

    for (size_t first = 0; first < hits.size(); first += k) {
        std::sort_heap(&hits[first], &hits[first] + k);
    }
    for (size_t at = 0; at < hits.size(); at++) {
        distances[at] = hits[at].first;
        ids[at] = hits[at].second;
    }
    return 1;
}

extern "C" int popcount_supported() { return 1; }
#else
extern "C" int popcount_supported() { return 0; }
#endif
