/* Calls the C library's search as a C program would, for python_calls.py to compare with. */
#include <stddef.h>
#include <stdint.h>

typedef int32_t search_function(void *searcher, const float *vectors, size_t vectors_length, int32_t k, const void *options,
                                void *hits, size_t hits_length, int32_t *counts, size_t counts_length);

/* Searches for `count` queries, `batch` a call. Returns the first failure. */
int32_t search_all(search_function *search, void *searcher, const float *queries, size_t count, size_t dimension, size_t batch, int32_t k,
                   void *hits, int32_t *counts)
{
    int32_t status = 0;
    for (size_t first = 0; first + batch <= count && status == 0; first += batch) {
        status = search(searcher, queries + first * dimension, batch * dimension, k, NULL, hits, batch * k, counts, batch);
    }
    return status;
}
