/* SahFast: short binary codes for images and vectors, and search among them.
 *
 * A call that can fail returns a status, and sahfast_last_error() then says why. Paths and names are UTF-8.
 * Arrays hold one item a row, come with their length in elements (below 2^31), and are not kept after the call.
 * Models and indexes may be shared by threads. An encoder or a searcher serves one thread at a time.
 * Free each handle once, in any order. Freeing NULL does nothing.
 */
#ifndef SAHFAST_H
#define SAHFAST_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t sahfast_status;
enum {
    SAHFAST_OK = 0,
    SAHFAST_INVALID_ARGUMENT = 1, /* NULL, a wrong length or kind of handle, a repeated or unknown id */
    SAHFAST_INVALID_DATA = 2,     /* NaN or infinity, a damaged file */
    SAHFAST_IO_ERROR = 3,         /* also a file that has another writer */
    SAHFAST_INVALID_STATE = 4,    /* a read-only or freed index, vectors without a model */
    SAHFAST_OUT_OF_MEMORY = 5,
    SAHFAST_INTERNAL_ERROR = 6
};

/* The message of this thread's latest failure, or "". Never NULL. The thread's next failure overwrites it. */
const char *sahfast_last_error(void);

/* "avx512", "avx2", "vector128" or "scalar". */
const char *sahfast_kernel_tier(void);

/* ---- Models ---- */

typedef struct sahfast_model sahfast_model;
typedef struct sahfast_encoder sahfast_encoder;

typedef struct sahfast_model_info {
    int32_t bits;
    int32_t code_bytes;
    int32_t dimension;        /* of an input vector or a local feature */
    int32_t pooled_dimension; /* of the vectors that are encoded, added and searched for */
    int32_t pools_sets;       /* 1 if it was trained on sets of local features */
} sahfast_model_info;

sahfast_status sahfast_model_load(const char *path, sahfast_model **model);
sahfast_status sahfast_model_get_info(const sahfast_model *model, sahfast_model_info *info);
void sahfast_model_free(sahfast_model *model);

sahfast_status sahfast_encoder_create(const sahfast_model *model, sahfast_encoder **encoder);
void sahfast_encoder_free(sahfast_encoder *encoder);

/* Pools one set, in rows of `dimension`, into `pooled_dimension` values. */
sahfast_status sahfast_pool(sahfast_encoder *encoder, const float *features, size_t features_length,
                            float *vector, size_t vector_length);

/* Encodes rows of `pooled_dimension` into `code_bytes` each. The first bit is the first byte's highest. */
sahfast_status sahfast_encode(sahfast_encoder *encoder, const float *vectors, size_t vectors_length,
                              uint8_t *codes, size_t codes_length);

/* ---- Indexes ---- */

typedef struct sahfast_index sahfast_index;

typedef struct sahfast_index_info {
    int64_t count;
    int32_t bits;
    int32_t code_bytes;
    int32_t has_model;
    int32_t keeps_vectors;
} sahfast_index_info;

/* Codes, vectors or both; leave the rest zero. Vectors alone are encoded. An index that keeps vectors needs them,
 * and an rbq index takes no codes. */
typedef struct sahfast_items {
    const uint8_t *codes;
    size_t codes_length;
    const float *vectors;
    size_t vectors_length;
    const int64_t *ids; /* none: numbered on from the highest id so far */
    size_t ids_length;
    const char *const *names; /* single names may be NULL */
    size_t names_length;
} sahfast_items;

/* An empty index for codes made elsewhere. */
sahfast_status sahfast_index_create(int32_t bits, sahfast_index **index);
/* An empty index that takes vectors too. With keep_vectors it can score by SAHFAST_SCORE_EXACT. */
sahfast_status sahfast_index_create_for_model(const sahfast_model *model, int32_t keep_vectors, sahfast_index **index);

enum { SAHFAST_METRIC_EUCLIDEAN = 0, SAHFAST_METRIC_COSINE = 1, SAHFAST_METRIC_DOT = 2 };

/* Leave at zero what is to be chosen by measuring. */
typedef struct sahfast_recall_options {
    double recall; /* such as 0.95; 1 searches exactly */
    int32_t metric;
    int32_t bits;
    int32_t cells;
    int32_t threads; /* 0 means 1 */
    int64_t seed;
    const float *queries; /* sample queries; none: held-out items */
    size_t queries_length;
} sahfast_recall_options;

typedef struct sahfast_search_defaults {
    double recall;     /* 0 unless the index was made for one */
    int32_t metric;
    int32_t cells;     /* 0 unless its model is a residual binary quantizer (rbq) */
    int32_t probes;    /* for ten hits; 0 unless it was made for a recall */
    int32_t shortlist; /* likewise */
} sahfast_search_defaults;

/* Trains on the items' vectors, adds them, and measures how far to search for the recall. */
sahfast_status sahfast_index_build(const sahfast_items *items, int32_t dimension, const sahfast_recall_options *options,
                                   sahfast_index **index);
/* An empty index that needs no training data. It scores every vector until it is trained. */
sahfast_status sahfast_index_create_for_recall(int32_t dimension, const sahfast_recall_options *options, sahfast_index **index);
/* Sets *needed to 1 if an index for a recall has outgrown its model or its settings, and else to 0. */
sahfast_status sahfast_index_needs_training(const sahfast_index *index, int32_t *needed);
/* Does the training that is due, if any, while other threads go on searching and changing the index. The result is saved
 * if the index has a file and no unsaved change, and otherwise by the next save. */
sahfast_status sahfast_index_train(sahfast_index *index, int32_t threads);
/* Measures again, without training, on an rbq index that keeps vectors. */
sahfast_status sahfast_index_calibrate(sahfast_index *index, const sahfast_recall_options *options);
sahfast_status sahfast_index_get_defaults(const sahfast_index *index, sahfast_search_defaults *defaults);

/* Maps a file. With writable, this becomes the file's only writer until it is freed. */
sahfast_status sahfast_index_open(const char *path, int32_t writable, sahfast_index **index);
/* Unsaved changes are dropped. Its searchers then fail with SAHFAST_INVALID_STATE. */
void sahfast_index_free(sahfast_index *index);

sahfast_status sahfast_index_get_info(const sahfast_index *index, sahfast_index_info *info);
/* A new handle, to be freed, of the model inside the index. */
sahfast_status sahfast_index_get_model(const sahfast_index *index, sahfast_model **model);
/* Sets *size to the name's bytes with its terminator, or to 0 where the id has no name. Copies it if *size <= capacity. */
sahfast_status sahfast_index_get_name(const sahfast_index *index, int64_t id, char *name, size_t capacity, size_t *size);

/* Adds all the items or, if an id is present or repeated, none. */
sahfast_status sahfast_index_add(sahfast_index *index, const sahfast_items *items);
/* Adds or replaces. Of repeated ids the last wins. */
sahfast_status sahfast_index_upsert(sahfast_index *index, const sahfast_items *items);
/* `removed`, unless NULL, receives how many of the ids were there. */
sahfast_status sahfast_index_remove(sahfast_index *index, const int64_t *ids, size_t ids_length, size_t *removed);
/* Sets *found to 1 and *id to the lowest id that has this name, or both to 0. */
sahfast_status sahfast_index_find_name(const sahfast_index *index, const char *name, int64_t *id, int32_t *found);
/* Every item has a name, and replaces those of that name. Without ids, a name keeps its id. Of repeats the last wins. */
sahfast_status sahfast_index_upsert_by_name(sahfast_index *index, const sahfast_items *items);
/* `removed`, unless NULL, receives how many items had these names. */
sahfast_status sahfast_index_remove_by_name(sahfast_index *index, const char *const *names, size_t names_length, size_t *removed);
/* Reclaims the room of removed items. Ids stay as they are. */
sahfast_status sahfast_index_compact(sahfast_index *index);
/* The changes are on disk when this returns. A NULL path means the file that was opened or last saved. */
sahfast_status sahfast_index_save(sahfast_index *index, const char *path);

/* ---- Searching ---- */

typedef struct sahfast_searcher sahfast_searcher;

typedef struct sahfast_hit {
    int64_t id;
    float distance;
} sahfast_hit;

enum {
    SAHFAST_SCORE_DEFAULT = 0, /* Hamming for codes; for vectors, the best that the index supports */
    SAHFAST_SCORE_HAMMING = 1,
    SAHFAST_SCORE_ASYMMETRIC = 2,
    SAHFAST_SCORE_EXACT = 3,
    SAHFAST_SCORE_DECODED = 4 /* an rbq index has this in place of the first two */
};

/* All zeros, or a NULL pointer to it, is a plain top-k search. */
typedef struct sahfast_search_options {
    int32_t score;
    int32_t shortlist; /* candidates that SAHFAST_SCORE_EXACT rescores; 0 for the default */
    int32_t has_radius;
    float radius; /* inclusive */
    /* Returns nonzero to admit an id. It runs on the searcher's threads, and must not throw, longjmp or use that searcher. */
    int32_t (*filter)(int64_t id, void *context);
    void *filter_context;
} sahfast_search_options;

/* With one thread, searches run on the caller's alone. */
sahfast_status sahfast_searcher_create(const sahfast_index *index, int32_t threads, sahfast_searcher **searcher);
void sahfast_searcher_free(sahfast_searcher *searcher);

#define SAHFAST_ALL_PROBES INT32_MAX
/* How many cells of an rbq index this searcher scans from now on; 0 for the default. */
sahfast_status sahfast_searcher_set_probes(sahfast_searcher *searcher, int32_t probes);
/* The only ids that this searcher returns from now on; NULL for all. An rbq index scores a short list directly. */
sahfast_status sahfast_searcher_set_allowed(sahfast_searcher *searcher, const int64_t *ids, size_t ids_length);
/* The same for the ids that these names have now. */
sahfast_status sahfast_searcher_set_allowed_names(sahfast_searcher *searcher, const char *const *names, size_t names_length);

/* counts_length is the number of queries. Query q's hits are the counts[q] from hits[q * k] on, by distance, then id. */
sahfast_status sahfast_search_codes(sahfast_searcher *searcher, const uint8_t *codes, size_t codes_length,
                                    int32_t k, const sahfast_search_options *options,
                                    sahfast_hit *hits, size_t hits_length, int32_t *counts, size_t counts_length);
sahfast_status sahfast_search_vectors(sahfast_searcher *searcher, const float *vectors, size_t vectors_length,
                                      int32_t k, const sahfast_search_options *options,
                                      sahfast_hit *hits, size_t hits_length, int32_t *counts, size_t counts_length);
/* Finds up to hits_length items that are nearest to a stored one, which is left out. */
sahfast_status sahfast_search_like(sahfast_searcher *searcher, int64_t id, const sahfast_search_options *options,
                                   sahfast_hit *hits, size_t hits_length, int32_t *count);

#ifdef __cplusplus
}
#endif

#endif
