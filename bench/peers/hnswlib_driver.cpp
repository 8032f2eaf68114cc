// hnswlib's graph on float32 vectors under the Euclidean distance, compiled for this processor.
// needs: libhnswlib-dev
#include <cstdint>

#include <hnswlib/hnswlib.h>

namespace {

struct Graph {
    hnswlib::L2Space space;
    hnswlib::HierarchicalNSW<float> index;

    Graph(size_t dimension, const char* path) : space(dimension), index(&space, path) {}

    Graph(size_t dimension, size_t count, size_t links, size_t ef) : space(dimension), index(&space, count, links, ef) {}
};

}

extern "C" {

Graph* hnswlib_build(const float* items, size_t count, size_t dimension, size_t links, size_t ef) {
    auto graph = new Graph(dimension, count, links, ef);
    for (size_t item = 0; item < count; item++) {
        graph->index.addPoint(items + item * dimension, item);
    }
    return graph;
}

void hnswlib_save(Graph* graph, const char* path) { graph->index.saveIndex(path); }

Graph* hnswlib_load(const char* path, size_t dimension) { return new Graph(dimension, path); }

void hnswlib_free(Graph* graph) { delete graph; }

void hnswlib_set_ef(Graph* graph, size_t ef) { graph->index.setEf(ef); }

void hnswlib_search(Graph* graph, const float* query, size_t k, int64_t* ids) {
    for (auto farthest_first = graph->index.searchKnn(query, k); !farthest_first.empty(); farthest_first.pop()) {
        ids[farthest_first.size() - 1] = farthest_first.top().second;
    }
}

}
