/* Uses the models, indexes and searchers of sahfast.h. Runs in a folder that tests/checks/c-interface.sh has filled through the command:
 * a 64-bit model of 100 sets, the sets, and their pooled vectors and codes. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "expect.h"

enum { ITEMS = 100, FEATURES = 5, DIMENSION = 80, BYTES = 8, K = 7, THREADS = 4 };

static float sets[ITEMS * FEATURES * DIMENSION], vectors[ITEMS * DIMENSION];
static uint8_t codes[ITEMS * BYTES];
static int64_t ids[ITEMS];
static const char *const INDEX_PATH = "índice 索引.sahx";

/* The values of a .npy file are its last bytes. */
static void read_array(const char *path, void *values, size_t size)
{
    FILE *file = fopen(path, "rb");
    EXPECT(file != NULL && fseek(file, -(long)size, SEEK_END) == 0 && fread(values, 1, size, file) == size);
    fclose(file);
}

static int hamming(int a, int b)
{
    int distance = 0;
    for (int i = 0; i < BYTES; i++) {
        distance += __builtin_popcount(codes[a * BYTES + i] ^ codes[b * BYTES + i]);
    }
    return distance;
}

static void encodes_as_the_command_does(const sahfast_model *model)
{
    sahfast_model_info info;
    OK(sahfast_model_get_info(model, &info));
    EXPECT(info.bits == 64 && info.code_bytes == BYTES && info.dimension == DIMENSION);
    EXPECT(info.pooled_dimension == DIMENSION && info.pools_sets == 1);

    sahfast_encoder *encoder;
    float pooled[DIMENSION];
    uint8_t encoded[ITEMS * BYTES];
    OK(sahfast_encoder_create(model, &encoder));
    OK(sahfast_pool(encoder, sets, FEATURES * DIMENSION, pooled, DIMENSION));
    for (int i = 0; i < DIMENSION; i++) {
        EXPECT(fabsf(pooled[i] - vectors[i]) < 1e-4f);
    }
    OK(sahfast_encode(encoder, vectors, LENGTH(vectors), encoded, LENGTH(encoded)));
    EXPECT(memcmp(encoded, codes, sizeof codes) == 0);

    pooled[3] = NAN;
    FAILS(sahfast_encode(encoder, pooled, DIMENSION, encoded, BYTES), SAHFAST_INVALID_DATA, "NaN");
    FAILS(sahfast_encode(encoder, vectors, DIMENSION - 1, encoded, BYTES), SAHFAST_INVALID_ARGUMENT, "79");
    FAILS(sahfast_encode(encoder, vectors, DIMENSION, encoded, BYTES - 1), SAHFAST_INVALID_ARGUMENT, "8 are needed");
    FAILS(sahfast_encode(encoder, NULL, DIMENSION, encoded, BYTES), SAHFAST_INVALID_ARGUMENT, "vectors is NULL");
    FAILS(sahfast_encode(encoder, vectors, SIZE_MAX, encoded, BYTES), SAHFAST_INVALID_ARGUMENT, "vectors_length");
    FAILS(sahfast_encode((sahfast_encoder *)model, vectors, DIMENSION, encoded, BYTES), SAHFAST_INVALID_ARGUMENT, "another kind");
    sahfast_encoder_free(encoder);
}

static void *searches_as_brute_force_does(void *index)
{
    sahfast_searcher *searcher;
    sahfast_hit hits[ITEMS * K];
    int32_t counts[ITEMS];
    EXPECT(strcmp(sahfast_last_error(), "") == 0);
    OK(sahfast_searcher_create(index, 2, &searcher));
    OK(sahfast_search_codes(searcher, codes, LENGTH(codes), K, NULL, hits, LENGTH(hits), counts, LENGTH(counts)));
    for (int query = 0; query < ITEMS; query++) {
        EXPECT(counts[query] == K);
        for (int distance = 0, rank = 0; rank < K; distance++) {
            for (int item = 0; item < ITEMS && rank < K; item++) {
                if (hamming(query, item) == distance) {
                    sahfast_hit hit = hits[query * K + rank++];
                    EXPECT(hit.id == ids[item] && hit.distance == distance);
                }
            }
        }
    }
    sahfast_searcher_free(searcher);
    return NULL;
}

static void serves_several_threads(sahfast_index *index)
{
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        EXPECT(pthread_create(&threads[i], NULL, searches_as_brute_force_does, index) == 0);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
    }
}

static int32_t is_wanted(int64_t id, void *wanted)
{
    return id == *(int64_t *)wanted;
}

static void honours_search_options(const sahfast_index *index)
{
    sahfast_searcher *searcher;
    sahfast_hit hits[K];
    int32_t count;
    OK(sahfast_searcher_create(index, 1, &searcher));

    sahfast_search_options filtered = {.score = SAHFAST_SCORE_HAMMING, .filter = is_wanted, .filter_context = &ids[42]};
    OK(sahfast_search_vectors(searcher, vectors, DIMENSION, K, &filtered, hits, K, &count, 1));
    EXPECT(count == 1 && hits[0].id == ids[42] && hits[0].distance == hamming(0, 42));

    sahfast_search_options identical = {.score = SAHFAST_SCORE_ASYMMETRIC, .has_radius = 1, .radius = 0};
    OK(sahfast_search_vectors(searcher, vectors, DIMENSION, K, &identical, hits, K, &count, 1));
    EXPECT(count == 1 && hits[0].id == ids[0]);

    sahfast_search_options exact = {.score = SAHFAST_SCORE_EXACT, .shortlist = 50};
    OK(sahfast_search_vectors(searcher, vectors, DIMENSION, K, &exact, hits, K, &count, 1));
    EXPECT(count == K && hits[0].id == ids[0] && hits[0].distance < 0.05f * hits[1].distance);

    sahfast_search_options unknown = {.score = 9};
    FAILS(sahfast_search_codes(searcher, codes, BYTES, K, &unknown, hits, K, &count, 1), SAHFAST_INVALID_ARGUMENT, "score is 9");
    FAILS(sahfast_search_codes(searcher, codes, BYTES, K, NULL, hits, K, NULL, 1), SAHFAST_INVALID_ARGUMENT, "counts is NULL");
    FAILS(sahfast_search_codes(searcher, codes, BYTES, K, NULL, hits, K - 1, &count, 1), SAHFAST_INVALID_ARGUMENT, "hits");
    FAILS(sahfast_search_codes(searcher, codes, 2 * BYTES, 1, NULL, hits, K, &count, 1), SAHFAST_INVALID_ARGUMENT, "16 were given");
    sahfast_searcher_free(searcher);
}

static void builds_and_saves(const sahfast_model *model)
{
    sahfast_index *index, *second;
    sahfast_items items = {.vectors = vectors, .vectors_length = LENGTH(vectors), .ids = ids, .ids_length = ITEMS};
    OK(sahfast_index_create_for_model(model, 1, &index));
    OK(sahfast_index_add(index, &items));
    FAILS(sahfast_index_add(index, &items), SAHFAST_INVALID_ARGUMENT, "5000000000");
    OK(sahfast_index_save(index, INDEX_PATH));
    FAILS(sahfast_index_open(INDEX_PATH, 1, &second), SAHFAST_IO_ERROR, INDEX_PATH);
    EXPECT(second == NULL);
    serves_several_threads(index);
    honours_search_options(index);
    sahfast_index_free(index);
}

static void changes_the_file(void)
{
    sahfast_index *index;
    size_t removed;
    const char *names[] = {"café", NULL};
    sahfast_items named = {
        .vectors = vectors, .vectors_length = 2 * DIMENSION, .ids = ids, .ids_length = 2, .names = names, .names_length = 2};
    OK(sahfast_index_open(INDEX_PATH, 1, &index));
    OK(sahfast_index_upsert(index, &named));
    OK(sahfast_index_remove(index, (int64_t[]){ids[9], 1}, 2, &removed));
    EXPECT(removed == 1);
    OK(sahfast_index_compact(index));
    OK(sahfast_index_save(index, NULL));
    sahfast_index_free(index);
}

static void reads_the_changes_back(void)
{
    sahfast_index *index;
    sahfast_index_info info;
    OK(sahfast_index_open(INDEX_PATH, 0, &index));
    OK(sahfast_index_get_info(index, &info));
    EXPECT(info.count == ITEMS - 1 && info.bits == 64 && info.code_bytes == BYTES && info.has_model && info.keeps_vectors);
    FAILS(sahfast_index_remove(index, ids, 1, NULL), SAHFAST_INVALID_STATE, "read");

    char name[6] = "";
    size_t size;
    OK(sahfast_index_get_name(index, ids[0], name, 5, &size));
    EXPECT(size == 6 && name[0] == 0);
    OK(sahfast_index_get_name(index, ids[0], name, size, &size));
    EXPECT(strcmp(name, "café") == 0);
    OK(sahfast_index_get_name(index, ids[1], NULL, 0, &size));
    EXPECT(size == 0);

    sahfast_model *model;
    sahfast_searcher *searcher;
    sahfast_hit hit;
    int32_t count;
    OK(sahfast_index_get_model(index, &model));
    OK(sahfast_searcher_create(index, 1, &searcher));
    sahfast_index_free(index);
    EXPECT(sahfast_search_codes(searcher, codes, BYTES, 1, NULL, &hit, 1, &count, 1) == SAHFAST_INVALID_STATE);
    encodes_as_the_command_does(model);
    sahfast_searcher_free(searcher);
    sahfast_model_free(model);
}

static void indexes_bare_codes(void)
{
    sahfast_index *index;
    sahfast_model *model;
    FAILS(sahfast_index_create(0, &index), SAHFAST_INVALID_ARGUMENT, "bits");
    OK(sahfast_index_create(64, &index));
    OK(sahfast_index_add(index, &(sahfast_items){.codes = codes, .codes_length = LENGTH(codes), .ids = ids, .ids_length = ITEMS}));
    serves_several_threads(index);
    FAILS(sahfast_index_add(index, NULL), SAHFAST_INVALID_ARGUMENT, "items is NULL");
    FAILS(sahfast_index_get_model(index, &model), SAHFAST_INVALID_STATE, "no model");
    sahfast_index_free(index);
    sahfast_index_free(NULL);
}

static void builds_for_a_recall(void)
{
    enum { MANY = 3000, WIDTH = 8 };
    static float many[MANY * WIDTH];
    for (int i = 0; i < MANY * WIDTH; i++) {
        many[i] = (float)rand() / (float)RAND_MAX - 0.5f;
    }

    sahfast_index *index;
    sahfast_items items = {.vectors = many, .vectors_length = LENGTH(many)};
    sahfast_recall_options wanted = {.metric = SAHFAST_METRIC_COSINE, .cells = 20, .threads = 2};
    FAILS(sahfast_index_build(&items, WIDTH, &wanted, &index), SAHFAST_INVALID_ARGUMENT, "Recall");
    wanted.recall = 0.9;
    OK(sahfast_index_build(&items, WIDTH, &wanted, &index));

    sahfast_search_defaults low, high;
    OK(sahfast_index_get_defaults(index, &low));
    EXPECT(low.recall == 0.9 && low.metric == SAHFAST_METRIC_COSINE && low.cells == 20 && low.probes > 0 && low.probes < 20);
    wanted.recall = 0.99;
    OK(sahfast_index_calibrate(index, &wanted));
    OK(sahfast_index_get_defaults(index, &high));
    EXPECT(high.recall == 0.99 && high.probes > low.probes);

    sahfast_searcher *searcher;
    sahfast_hit hits[K];
    int32_t count;
    const float *query = many + 17 * WIDTH;
    OK(sahfast_searcher_create(index, 1, &searcher));
    OK(sahfast_search_vectors(searcher, query, WIDTH, K, NULL, hits, K, &count, 1));
    EXPECT(count == K && hits[0].id == 17 && hits[0].distance < 1e-6f);

    const int64_t allowed[] = {2000, 17};
    sahfast_search_options decoded = {.score = SAHFAST_SCORE_DECODED}, bits = {.score = SAHFAST_SCORE_HAMMING};
    OK(sahfast_searcher_set_probes(searcher, SAHFAST_ALL_PROBES));
    OK(sahfast_searcher_set_allowed(searcher, allowed, LENGTH(allowed)));
    OK(sahfast_search_vectors(searcher, query, WIDTH, K, &decoded, hits, K, &count, 1));
    EXPECT(count == 2 && hits[0].id == 17 && hits[1].id == 2000);
    OK(sahfast_searcher_set_allowed(searcher, NULL, 0));
    OK(sahfast_search_vectors(searcher, query, WIDTH, K, &decoded, hits, K, &count, 1));
    EXPECT(count == K);
    FAILS(sahfast_search_vectors(searcher, query, WIDTH, K, &bits, hits, K, &count, 1), SAHFAST_INVALID_ARGUMENT, "rbq");
    sahfast_searcher_free(searcher);
    sahfast_index_free(index);
}

static void grows_from_empty_under_names(void)
{
    enum { MANY = 2100, WIDTH = 8 };
    static float many[MANY * WIDTH];
    static char texts[MANY][8];
    static const char *names[MANY];
    for (int i = 0; i < MANY * WIDTH; i++) {
        many[i] = (float)rand() / (float)RAND_MAX;
    }
    for (int i = 0; i < MANY; i++) {
        snprintf(texts[i], sizeof texts[i], "é%d", i);
        names[i] = texts[i];
    }

    sahfast_index *index;
    sahfast_searcher *searcher;
    sahfast_recall_options wanted = {.recall = 0.9, .bits = 32, .cells = 20};
    sahfast_items items = {.vectors = many, .vectors_length = LENGTH(many), .names = names, .names_length = MANY};
    int32_t needed, found, count;
    OK(sahfast_index_create_for_recall(WIDTH, &wanted, &index));
    OK(sahfast_searcher_create(index, 1, &searcher));
    OK(sahfast_index_upsert_by_name(index, &items));
    OK(sahfast_index_needs_training(index, &needed));
    EXPECT(needed == 1);
    OK(sahfast_index_train(index, 2));
    OK(sahfast_index_needs_training(index, &needed));
    EXPECT(needed == 0);

    int64_t id;
    sahfast_hit hits[K];
    sahfast_items twin = {.vectors = many + 17 * WIDTH, .vectors_length = WIDTH, .names = names + 40, .names_length = 1};
    OK(sahfast_index_upsert_by_name(index, &twin));
    OK(sahfast_index_find_name(index, "é17", &id, &found));
    EXPECT(found == 1 && id == 17);
    OK(sahfast_search_like(searcher, id, NULL, hits, K, &count));
    EXPECT(count == K && hits[0].id == 40 && hits[0].distance == 0);
    OK(sahfast_searcher_set_allowed_names(searcher, names + 15, 3));
    OK(sahfast_search_like(searcher, id, NULL, hits, K, &count));
    EXPECT(count == 2 && hits[0].id + hits[1].id == 15 + 16);

    size_t removed;
    OK(sahfast_index_remove_by_name(index, names + 17, 2, &removed));
    OK(sahfast_index_find_name(index, "é17", &id, &found));
    EXPECT(removed == 2 && found == 0);
    FAILS(sahfast_search_like(searcher, 17, NULL, hits, K, &count), SAHFAST_INVALID_ARGUMENT, "17");
    names[0] = NULL;
    FAILS(sahfast_index_remove_by_name(index, names, 1, NULL), SAHFAST_INVALID_ARGUMENT, "names[0] is NULL");
    sahfast_searcher_free(searcher);
    sahfast_index_free(index);
}

int main(int argc, char **argv)
{
    EXPECT(argc == 2 && strcmp(sahfast_kernel_tier(), argv[1]) == 0);
    read_array("sets.npy", sets, sizeof sets);
    read_array("vectors.npy", vectors, sizeof vectors);
    read_array("codes.npy", codes, sizeof codes);
    for (int i = 0; i < ITEMS; i++) {
        ids[i] = INT64_C(5000000000) + 3 * i;
    }

    sahfast_model *model;
    FAILS(sahfast_model_load("absent.sahm", &model), SAHFAST_IO_ERROR, "absent.sahm");
    FAILS(sahfast_model_load("codes.npy", &model), SAHFAST_INVALID_DATA, "codes.npy");
    FAILS(sahfast_model_load("\xff.sahm", &model), SAHFAST_INVALID_ARGUMENT, "UTF-8");
    FAILS(sahfast_model_load(NULL, &model), SAHFAST_INVALID_ARGUMENT, "path is NULL");
    FAILS(sahfast_model_load("model.sahm", NULL), SAHFAST_INVALID_ARGUMENT, "model is NULL");
    OK(sahfast_model_load("model.sahm", &model));
    encodes_as_the_command_does(model);
    builds_and_saves(model);
    sahfast_model_free(model);
    changes_the_file();
    reads_the_changes_back();
    indexes_bare_codes();
    builds_for_a_recall();
    grows_from_empty_under_names();
    return 0;
}
