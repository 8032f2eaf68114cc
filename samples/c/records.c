/* Builds an index of three records, and prints as JSON those of a hybrid search that pass a filter. */
#include <stdio.h>
#include <stdlib.h>

#include "sahfast.h"

enum { ITEMS = 3, DIMENSION = 2, K = 2 };

static void check(sahfast_status status)
{
    if (status != SAHFAST_OK) {
        fprintf(stderr, "records: %s\n", sahfast_last_error());
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    const float vectors[ITEMS * DIMENSION] = {1, 0, 0, 1, 1, 1};
    const int64_t years[ITEMS] = {2019, 2022, 2024}, title_offsets[ITEMS + 1] = {0, 6, 21, 28};
    const char *titles = "a pump" "the XR-200 pump" "a valve";
    const sahfast_column columns[] = {
        {.name = "year", .type = SAHFAST_COLUMN_INTEGER, .length = ITEMS, .values = years},
        {.name = "title", .type = SAHFAST_COLUMN_TEXT, .length = ITEMS, .values = titles, .offsets = title_offsets},
    };
    const sahfast_records records = {{.vectors = vectors, .vectors_length = ITEMS * DIMENSION}, columns, 2};
    const char *const keywords[] = {"title"};
    sahfast_index *index;
    check(sahfast_index_build_records(&records, DIMENSION, &(sahfast_recall_options){.recall = 0.95}, 0, &index));
    check(sahfast_index_set_keywords(index, keywords, 1, SAHFAST_LANGUAGE_ENGLISH));

    const sahfast_column since = {.name = "since", .type = SAHFAST_COLUMN_INTEGER, .length = 1, .values = &(int64_t){2020}};
    sahfast_filter *recent;
    check(sahfast_filter_parse("year >= @since", &since, 1, &recent));

    const char *const words[] = {"pumps"};
    int64_t ids[K];
    float distances[K];
    sahfast_buffer json;
    const sahfast_criteria criteria = {.size = sizeof criteria, .where = recent, .k = K};
    const sahfast_search search = {
        .size = sizeof search, .count = 1, .vectors = vectors, .vectors_length = DIMENSION, .words = words,
        .ids = ids, .distances = distances, .records = &json,
    };
    check(sahfast_index_search(index, &criteria, &search));
    puts(json.data);

    sahfast_buffer_free(&json);
    sahfast_filter_free(recent);
    sahfast_index_free(index);
    return 0;
}
