/* Prints the ten items nearest to a vector that it reads, as text, from standard input.
 * usage: search INDEX.sahx < vector.txt */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "sahfast.h"

enum { K = 10 };

static void check(sahfast_status status)
{
    if (status != SAHFAST_OK) {
        fprintf(stderr, "search: %s\n", sahfast_last_error());
        exit(EXIT_FAILURE);
    }
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: search INDEX.sahx < vector.txt\n", stderr);
        return 2;
    }

    static float vector[16384];
    size_t length = 0;
    while (length < sizeof vector / sizeof *vector && scanf("%f", &vector[length]) == 1) {
        length++;
    }

    sahfast_index *index;
    sahfast_searcher *searcher;
    sahfast_hit hits[K];
    int32_t count = 0;
    check(sahfast_index_open(argv[1], 0, &index));
    check(sahfast_searcher_create(index, 1, &searcher));
    check(sahfast_search_vectors(searcher, vector, length, K, NULL, hits, K, &count, 1));
    for (int32_t i = 0; i < count; i++) {
        printf("%" PRId64 " %g\n", hits[i].id, hits[i].distance);
    }

    sahfast_searcher_free(searcher);
    sahfast_index_free(index);
    return 0;
}
