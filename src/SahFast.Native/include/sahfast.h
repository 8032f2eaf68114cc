/* SahFast: short binary codes for images and vectors, and search among them.
 *
 * A call that can fail returns a status, and sahfast_last_error() then says why. Paths and names are UTF-8.
 * Arrays hold one item a row, come with their length in elements (below 2^31), and are not kept after the call.
 * Models, indexes, filters and monitors may be shared by threads. An encoder, a searcher or a builder serves one at a time.
 * A struct that begins with `size` may gain members at its end: set that to its sizeof, and leave at zero what is not needed.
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
    SAHFAST_INTERNAL_ERROR = 6,
    SAHFAST_CANCELLED = 7         /* only under a monitor */
};

/* The message of this thread's latest failure, or "". Never NULL. The thread's next failure overwrites it. */
const char *sahfast_last_error(void);

/* "avx512", "avx2", "vector128" or "scalar". */
const char *sahfast_kernel_tier(void);

enum { SAHFAST_CAUSE_OTHER = 0, SAHFAST_CAUSE_NOT_FOUND = 1, SAHFAST_CAUSE_DENIED = 2, SAHFAST_CAUSE_CLOSED = 3 };
/* Whether this thread's latest failure was a missing file or id, a refused permission, or a closed index. */
int32_t sahfast_last_cause(void);

/* A result whose size only the library knows. It is empty after a failure. JSON is followed by a zero that `bytes` leaves out. */
typedef struct sahfast_buffer {
    void *data;
    size_t bytes;
} sahfast_buffer;

void sahfast_buffer_free(sahfast_buffer *buffer);

/* ---- Progress and cancelling ---- */

typedef struct sahfast_monitor sahfast_monitor;

typedef struct sahfast_progress {
    char stage[64]; /* "" before the first report; the count starts again with each stage */
    int64_t completed;
    int64_t total; /* 0 where it is not known */
} sahfast_progress;

sahfast_status sahfast_monitor_create(sahfast_monitor **monitor);
void sahfast_monitor_free(sahfast_monitor *monitor);
/* From now on this thread's calls that train, pool, build, compact or take criteria report to the monitor, and stop when it is
 * cancelled. NULL ends that. The next two functions are for any other thread. */
sahfast_status sahfast_monitor_attach(sahfast_monitor *monitor);
sahfast_status sahfast_monitor_get_progress(const sahfast_monitor *monitor, sahfast_progress *progress);
sahfast_status sahfast_monitor_cancel(sahfast_monitor *monitor);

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

/* ---- Training ---- */

/* Sets of local features, which may differ in size. */
typedef struct sahfast_sets {
    const float *const *features; /* for each set, its rows of `dimension` values */
    const size_t *rows;
    size_t length;
    int32_t dimension;
} sahfast_sets;

enum {
    SAHFAST_METHOD_DEFAULT = 0, /* SAH for sets, RBA for vectors */
    SAHFAST_METHOD_SAH = 1,
    SAHFAST_METHOD_RBA = 2,
    SAHFAST_METHOD_ITQ = 3,
    SAHFAST_METHOD_BA = 4,
    SAHFAST_METHOD_KMH = 5,
    SAHFAST_METHOD_SPH = 6
};
enum { SAHFAST_EMBEDDING_NONE = 0, SAHFAST_EMBEDDING_WHITENED = 1, SAHFAST_EMBEDDING_TRIANGULATION = 2 };

/* Zero is the default of each, as docs/method.md gives it. */
typedef struct sahfast_training_options {
    size_t size;
    int32_t method;
    int32_t bits;
    int32_t iterations;
    int32_t rounds;
    int32_t embedding;
    int32_t paper; /* the paper's equations and constants, with no centring, scaling or normalising */
    int32_t threads;
    int64_t seed;
    double lambda;
    double beta;
    double gamma;
    double mu;
} sahfast_training_options;

sahfast_status sahfast_model_train(const float *vectors, size_t vectors_length, int32_t dimension,
                                   const sahfast_training_options *options, sahfast_model **model);
/* Methods other than SAH follow Generalized Max Pooling. */
sahfast_status sahfast_model_train_sets(const sahfast_sets *sets, const sahfast_training_options *options, sahfast_model **model);
/* JSON: {"method": "rba", "warnings": [what its training found amiss]} */
sahfast_status sahfast_model_describe(const sahfast_model *model, sahfast_buffer *json);
sahfast_status sahfast_model_save(const sahfast_model *model, const char *path);
/* The bytes of a model's file. */
sahfast_status sahfast_model_to_bytes(const sahfast_model *model, sahfast_buffer *bytes);
sahfast_status sahfast_model_from_bytes(const uint8_t *bytes, size_t bytes_length, sahfast_model **model);

/* As sahfast_pool and sahfast_encode, but on several threads, and with no encoder to own. */
sahfast_status sahfast_model_pool(const sahfast_model *model, const sahfast_sets *sets, int32_t threads,
                                  float *vectors, size_t vectors_length);
sahfast_status sahfast_model_encode(const sahfast_model *model, const float *vectors, size_t vectors_length, int32_t threads,
                                    uint8_t *codes, size_t codes_length);
/* Generalized Max Pooling alone, into `dimension` values a set. A *mu of 0 is replaced by one that suits these sets.
 * With paper, that is the paper's, and the vectors are not scaled to unit length. */
sahfast_status sahfast_gmp(const sahfast_sets *sets, double *mu, int32_t paper, int32_t threads, float *vectors, size_t vectors_length);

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
/* Lets go of the file as freeing does, but the handle stays, so other threads' calls fail cleanly. It must still be freed. */
sahfast_status sahfast_index_close(sahfast_index *index);
/* Moves a read-only index on to what has been saved since. Sets *changed to 1 if there was anything, and else to 0. */
sahfast_status sahfast_index_refresh(sahfast_index *index, int32_t *changed);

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

/* ---- Records: fields, filters and keywords ---- */

enum {
    SAHFAST_COLUMN_TEXT = 1,    /* UTF-8, with offsets */
    SAHFAST_COLUMN_INTEGER = 2, /* int64_t */
    SAHFAST_COLUMN_REAL = 3,    /* double; NaN is null */
    SAHFAST_COLUMN_BOOLEAN = 4, /* uint8_t */
    SAHFAST_COLUMN_INSTANT = 5, /* int64_t microseconds since 1970, in UTC */
    SAHFAST_COLUMN_JSON = 6     /* as text, each one JSON value that takes the type that fits: this is how lists are given */
};

/* One field, with a value for each item. */
typedef struct sahfast_column {
    const char *name;
    int32_t type;
    size_t length;
    const void *values;
    const int64_t *offsets; /* length + 1 of them: text i is the bytes from offsets[i] up to offsets[i + 1] */
    const uint8_t *nulls;   /* NULL, or nonzero where an item has no value */
} sahfast_column;

typedef struct sahfast_records {
    sahfast_items items;
    const sahfast_column *columns;
    size_t columns_length;
} sahfast_records;

enum { SAHFAST_PUT_ADD = 0, SAHFAST_PUT_UPSERT = 1, SAHFAST_PUT_UPSERT_BY_NAME = 2 };

/* What the function of the mode's name does, with fields, and encoding on several threads. */
sahfast_status sahfast_index_put(sahfast_index *index, const sahfast_records *records, int32_t mode, int32_t threads);
/* Sets these fields of items that are there, and leaves their others. A null clears one. */
sahfast_status sahfast_index_set_fields(sahfast_index *index, const int64_t *ids, size_t ids_length,
                                        const sahfast_column *columns, size_t columns_length);

enum { SAHFAST_PREFER_SIZE = 1, SAHFAST_EXACT_VECTORS = 2 };

/* sahfast_index_build with fields, and with `storage` as a sum of those flags: the smallest index for the recall, and vectors kept
 * as float32. With no items it is sahfast_index_create_for_recall. */
sahfast_status sahfast_index_build_records(const sahfast_records *records, int32_t dimension, const sahfast_recall_options *options,
                                           uint32_t storage, sahfast_index **index);

typedef struct sahfast_builder sahfast_builder;

/* The same into a file, from batch after batch, in bounded memory. Freeing it unfinished leaves `path` as it was.
 * It is cancelled by the monitor under which it was created. */
sahfast_status sahfast_builder_create(const char *path, int32_t dimension, const sahfast_recall_options *options, uint32_t storage,
                                      sahfast_builder **builder);
sahfast_status sahfast_builder_add(sahfast_builder *builder, const sahfast_records *records);
sahfast_status sahfast_builder_finish(sahfast_builder *builder);
void sahfast_builder_free(sahfast_builder *builder);

typedef struct sahfast_filter sahfast_filter;

/* Text such as "tenant = @t AND year >= 2020". A parameter is a column of one value, named without its @.
 * Wherever a filter is taken, NULL passes every item. */
sahfast_status sahfast_filter_parse(const char *text, const sahfast_column *parameters, size_t parameters_length,
                                    sahfast_filter **filter);
void sahfast_filter_free(sahfast_filter *filter);

sahfast_status sahfast_index_count_where(const sahfast_index *index, const sahfast_filter *where, int64_t *count);
/* Up to `limit` ids that pass, as ascending int64_t: those above *after, unless that is NULL. */
sahfast_status sahfast_index_list(const sahfast_index *index, const sahfast_filter *where, const int64_t *after, size_t limit,
                                  sahfast_buffer *ids);
/* Here the filter cannot be NULL. `removed` can. */
sahfast_status sahfast_index_remove_where(sahfast_index *index, const sahfast_filter *where, size_t *removed);

/* JSON: {"types": {"year": "integer"}, "items": [{"id": 7, "name": null, "fields": {"year": 2020}}]}, with null in place of an item that
 * is not there. It has the fields in `select`, or all if that is NULL, less those that are null. Instants are in ISO 8601. */
sahfast_status sahfast_index_get_records(const sahfast_index *index, const int64_t *ids, size_t ids_length,
                                         const char *const *select, size_t select_length, sahfast_buffer *json);
/* The kept vector of each id. */
sahfast_status sahfast_index_get_vectors(const sahfast_index *index, const int64_t *ids, size_t ids_length,
                                         float *vectors, size_t vectors_length);

enum { SAHFAST_LANGUAGE_NONE = 0, SAHFAST_LANGUAGE_ENGLISH = 1 };

/* Chooses the text fields that words are searched in, and their stemming, for the items that are there and those to come. */
sahfast_status sahfast_index_set_keywords(sahfast_index *index, const char *const *fields, size_t fields_length, int32_t language);

/* JSON: {"dimension": 384, "metric": "cosine", "recall": 0.95, "measuredRecall": 0.96, "prefer": "speed", "types": {"title": "text"},
 * "keywords": ["title"], "language": "none"}. An index of bare codes has the dimension 0, and what does not apply is null. */
sahfast_status sahfast_index_describe(const sahfast_index *index, sahfast_buffer *json);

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

/* ---- Searching records, from any thread and with no searcher to own ---- */

enum { SAHFAST_FUSION_RECIPROCAL_RANK = 0, SAHFAST_FUSION_RELATIVE_SCORE = 1 };

/* Which hits are wanted, and how hard to look. */
typedef struct sahfast_criteria {
    size_t size;
    const sahfast_filter *where;
    const int64_t *allowed; /* unless NULL, the only ids */
    size_t allowed_length;
    int32_t k;
    int32_t skip; /* pages of one size neither repeat nor lose an item while nothing is written */
    int32_t threads;
    int32_t score;
    int32_t probes;
    int32_t shortlist;
    int32_t has_radius;
    float radius;
} sahfast_criteria;

/* Codes, vectors, words, or vectors with words for a hybrid search. With words, a distance is minus the score. */
typedef struct sahfast_search {
    size_t size;
    size_t count; /* of the queries */
    const uint8_t *codes;
    size_t codes_length;
    const float *vectors;
    size_t vectors_length;
    int64_t *ids;     /* receives count rows of k, nearest first, filled up with -1 */
    float *distances; /* likewise, filled up with infinity */
    int32_t *counts;  /* unless NULL, receives the number of each query's hits */
    const char *const *words;
    int32_t fusion;
    int32_t has_weight;
    float weight; /* the words' share of a hybrid score, from 0 to 1; by default 0.5 */
    const char *const *select;
    size_t select_length;
    sahfast_buffer *records; /* unless NULL, receives sahfast_index_get_records of all the hits, as the search saw them */
} sahfast_search;

sahfast_status sahfast_index_search(const sahfast_index *index, const sahfast_criteria *criteria, const sahfast_search *search);

typedef struct sahfast_audit {
    double recall;
    double low; /* its 95% interval */
    double high;
    double poor_share; /* of the queries whose recall is under 0.75 */
    int32_t queries;
    int32_t falls_short; /* of the recall that was asked for */
    char advice[512];
} sahfast_audit;

/* Measures searches for these queries, or with none for a sample of the items, against an exact search of the kept vectors. */
sahfast_status sahfast_index_audit(const sahfast_index *index, const sahfast_criteria *criteria,
                                   const float *queries, size_t queries_length, sahfast_audit *audit);

/* A row for each item that passes, in order of its id (int64_t). A row holds its own number and those of its k nearest others (int32_t),
 * with their distances (float). It is no longer than the number of rows, and is filled up with -1 and infinity. */
sahfast_status sahfast_index_neighbour_graph(const sahfast_index *index, const sahfast_criteria *criteria,
                                             sahfast_buffer *ids, sahfast_buffer *neighbours, sahfast_buffer *distances);

typedef struct sahfast_pair {
    int64_t first; /* the lower id */
    int64_t second;
    float distance;
} sahfast_pair;

/* Every pair of items within the criteria's radius, once, in order of its ids. k is not used. */
sahfast_status sahfast_index_pairs(const sahfast_index *index, const sahfast_criteria *criteria, sahfast_buffer *pairs);

#ifdef __cplusplus
}
#endif

#endif
