/* Checks that the header's structs for records, training and monitors are those that the library reads, and its guards against
 * mistakes that only C can make. What these functions compute is tested through the Python package. */
#include <math.h>

#include "expect.h"

enum { ITEMS = 40, DIMENSION = 8, K = 3 };

static float vectors[ITEMS * DIMENSION];
static int64_t rows[ITEMS];
static const sahfast_column ROW = {.name = "row", .type = SAHFAST_COLUMN_INTEGER, .length = ITEMS, .values = rows};
static const sahfast_records RECORDS = {{.vectors = vectors, .vectors_length = LENGTH(vectors)}, &ROW, 1};
static const sahfast_recall_options RECALL = {.recall = 0.9};

static int holds(sahfast_buffer *json, const char *text)
{
    int is_there = strlen(json->data) == json->bytes && strstr(json->data, text) != NULL;
    sahfast_buffer_free(json);
    return is_there && json->data == NULL;
}

static sahfast_index *streams_a_build(void)
{
    sahfast_builder *builder;
    sahfast_index *index;
    FAILS(sahfast_builder_create("built.sahx", DIMENSION, &RECALL, 4, &builder), SAHFAST_INVALID_ARGUMENT, "storage");
    OK(sahfast_builder_create("built.sahx", DIMENSION, &RECALL, SAHFAST_EXACT_VECTORS, &builder));
    OK(sahfast_builder_add(builder, &RECORDS));
    sahfast_builder_free(builder);
    FAILS(sahfast_index_open("built.sahx", 0, &index), SAHFAST_IO_ERROR, "built.sahx");
    EXPECT(sahfast_last_cause() == SAHFAST_CAUSE_NOT_FOUND);

    OK(sahfast_builder_create("built.sahx", DIMENSION, &RECALL, SAHFAST_EXACT_VECTORS, &builder));
    OK(sahfast_builder_add(builder, &RECORDS));
    OK(sahfast_builder_finish(builder));
    EXPECT(sahfast_builder_add(builder, &RECORDS) == SAHFAST_INVALID_STATE);
    sahfast_builder_free(builder);
    OK(sahfast_index_open("built.sahx", 1, &index));

    float kept[DIMENSION];
    OK(sahfast_index_get_vectors(index, rows + 1, 1, kept, DIMENSION));
    EXPECT(memcmp(kept, vectors + DIMENSION, sizeof kept) == 0);
    FAILS(sahfast_index_get_vectors(index, rows, 2, kept, DIMENSION), SAHFAST_INVALID_ARGUMENT, "vectors_length");
    return index;
}

static void changes_fields(sahfast_index *index)
{
    int64_t offsets[] = {0, 5, 5};
    sahfast_column tags = {"tags", SAHFAST_COLUMN_JSON, 2, "[\"a\"]", offsets, (uint8_t[]){0, 1}};
    sahfast_buffer result;
    OK(sahfast_index_set_fields(index, rows, 2, &tags, 1));
    OK(sahfast_index_get_records(index, rows, 2, NULL, 0, &result));
    EXPECT(holds(&result, "{\"row\":0,\"tags\":[\"a\"]}},{\"id\":1,\"name\":null,\"fields\":{\"row\":1}}]"));
    OK(sahfast_index_describe(index, &result));
    EXPECT(holds(&result, "\"tags\":\"textList\""));

    offsets[1] = 4;
    FAILS(sahfast_index_set_fields(index, rows, 2, &tags, 1), SAHFAST_INVALID_ARGUMENT, "row 0 of tags is not one JSON value");
    offsets[1] = 6;
    FAILS(sahfast_index_set_fields(index, rows, 2, &tags, 1), SAHFAST_INVALID_ARGUMENT, "offsets");
    tags.type = 0;
    FAILS(sahfast_index_set_fields(index, rows, 2, &tags, 1), SAHFAST_INVALID_ARGUMENT, "SAHFAST_COLUMN");
    FAILS(sahfast_index_put(index, &RECORDS, 3, 1), SAHFAST_INVALID_ARGUMENT, "SAHFAST_PUT");

    sahfast_filter *filter;
    size_t removed;
    FAILS(sahfast_filter_parse("row > @row", &ROW, 1, &filter), SAHFAST_INVALID_ARGUMENT, "must have one");
    OK(sahfast_filter_parse("row >= 30", NULL, 0, &filter));
    OK(sahfast_index_list(index, filter, rows + 33, 2, &result));
    EXPECT(result.bytes == 2 * sizeof *rows && memcmp(result.data, rows + 34, result.bytes) == 0);
    sahfast_buffer_free(&result);
    FAILS(sahfast_index_remove_where(index, NULL, &removed), SAHFAST_INVALID_ARGUMENT, "where is NULL");
    OK(sahfast_index_remove_where(index, filter, &removed));
    EXPECT(removed == 10);
    sahfast_filter_free(filter);
}

static void searches(sahfast_index *index)
{
    int64_t ids[K];
    float distances[K];
    int32_t count;
    sahfast_buffer json;
    const char *const select[] = {"row"};
    sahfast_criteria criteria = {
        .size = sizeof criteria, .allowed = rows + 4, .allowed_length = 2, .k = K, .has_radius = 1, .radius = 0.5f,
    };
    sahfast_search search = {
        .size = sizeof search, .count = 1, .vectors = vectors + 5 * DIMENSION, .vectors_length = DIMENSION,
        .ids = ids, .distances = distances, .counts = &count, .select = select, .select_length = 1, .records = &json,
    };
    OK(sahfast_index_search(index, &criteria, &search));
    EXPECT(count == 1 && ids[0] == 5 && ids[1] == -1 && isinf(distances[2]) && holds(&json, "{\"row\":5}"));
    search.ids = NULL;
    FAILS(sahfast_index_search(index, &criteria, &search), SAHFAST_INVALID_ARGUMENT, "ids is NULL");
    EXPECT(json.data == NULL);

    struct { sahfast_criteria known; int64_t later; } newer = {{.size = sizeof newer, .k = K}, 0};
    sahfast_audit audit;
    OK(sahfast_index_audit(index, &newer.known, vectors, 4 * DIMENSION, &audit));
    EXPECT(audit.recall == 1 && audit.queries == 4 && !audit.falls_short);
    newer.later = 1;
    FAILS(sahfast_index_audit(index, &newer.known, NULL, 0, &audit), SAHFAST_INVALID_ARGUMENT, "size");
    FAILS(sahfast_index_audit(index, &(sahfast_criteria){.k = K}, NULL, 0, &audit), SAHFAST_INVALID_ARGUMENT, "size");
}

static void is_followed_and_cancelled(sahfast_index *index)
{
    const sahfast_criteria criteria = {.size = sizeof criteria, .allowed = rows + 4, .allowed_length = 3, .has_radius = 1, .radius = 99};
    sahfast_monitor *monitor;
    sahfast_progress progress;
    sahfast_buffer result;
    OK(sahfast_monitor_create(&monitor));
    OK(sahfast_monitor_attach(monitor));
    OK(sahfast_index_pairs(index, &criteria, &result));
    const sahfast_pair *pairs = result.data;
    EXPECT(result.bytes == 3 * sizeof *pairs && pairs[2].first == 5 && pairs[2].second == 6 && pairs[2].distance > 0);
    sahfast_buffer_free(&result);
    OK(sahfast_monitor_get_progress(monitor, &progress));
    EXPECT(strcmp(progress.stage, "pairs") == 0 && progress.completed == 3 && progress.total == 3);

    OK(sahfast_monitor_cancel(monitor));
    EXPECT(sahfast_index_pairs(index, &criteria, &result) == SAHFAST_CANCELLED && result.data == NULL);
    OK(sahfast_monitor_attach(NULL));
    sahfast_monitor_free(monitor);

    OK(sahfast_index_close(index));
    EXPECT(sahfast_index_pairs(index, &criteria, &result) == SAHFAST_INVALID_STATE && sahfast_last_cause() == SAHFAST_CAUSE_CLOSED);
}

static void trains(void)
{
    const float *features[ITEMS / 2];
    size_t sizes[ITEMS / 2];
    for (int set = 0; set < ITEMS / 2; set++) {
        features[set] = vectors + 2 * set * DIMENSION;
        sizes[set] = 1 + set % 2;
    }

    const sahfast_sets sets = {features, sizes, ITEMS / 2, DIMENSION};
    sahfast_training_options options = {.size = sizeof options, .method = SAHFAST_METHOD_ITQ, .bits = 4, .paper = 1, .mu = 3};
    sahfast_model *model;
    sahfast_buffer json;
    float pooled[ITEMS / 2 * DIMENSION], alone[ITEMS / 2 * DIMENSION];
    OK(sahfast_model_train_sets(&sets, &options, &model));
    OK(sahfast_model_describe(model, &json));
    EXPECT(holds(&json, "\"method\":\"itq\""));
    OK(sahfast_model_pool(model, &sets, 2, pooled, LENGTH(pooled)));
    OK(sahfast_gmp(&sets, &options.mu, 1, 1, alone, LENGTH(alone)));
    EXPECT(memcmp(pooled, alone, sizeof pooled) == 0);
    FAILS(sahfast_model_encode(model, pooled, LENGTH(pooled), 1, (uint8_t[1]){0}, 1), SAHFAST_INVALID_ARGUMENT, "codes_length");
    sahfast_model_free(model);

    features[3] = NULL;
    FAILS(sahfast_model_train_sets(&sets, &options, &model), SAHFAST_INVALID_ARGUMENT, "NULL");
    options.method = 7;
    FAILS(sahfast_model_train(vectors, LENGTH(vectors), DIMENSION, &options, &model), SAHFAST_INVALID_ARGUMENT, "SAHFAST_METHOD");
}

int main(void)
{
    for (int i = 0; i < ITEMS * DIMENSION; i++) {
        vectors[i] = sinf((float)(i * i));
        rows[i / DIMENSION] = i / DIMENSION;
    }

    sahfast_index *index = streams_a_build();
    changes_fields(index);
    searches(index);
    is_followed_and_cancelled(index);
    sahfast_index_free(index);
    trains();
    return 0;
}
