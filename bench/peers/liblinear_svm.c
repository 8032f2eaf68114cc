// LIBLINEAR's SVM with the settings of the Binary Autoencoder: primal squared hinge, C = 100, tolerance 0.001.
// needs: liblinear-dev
// links: -llinear
#include <linear.h>
#include <stdlib.h>
#include <time.h>

static void quiet(const char *text) { (void)text; }

// Fits a row of weights to each row of ±1 labels. Returns the processor seconds of training, without the conversion to sparse rows.
double fit_svms(const float *samples, int count, int dimension, const float *labels, int bits, float *weights) {
    struct feature_node *nodes = malloc(sizeof *nodes * count * (dimension + 1)), *node = nodes;
    struct problem problem = {.l = count, .n = dimension, .y = malloc(sizeof(double) * count), .x = malloc(sizeof nodes * count), .bias = -1};
    struct parameter parameter = {.solver_type = L2R_L2LOSS_SVC, .eps = 0.001, .C = 100};
    for (int row = 0; row < count; row++) {
        problem.x[row] = node;
        for (int column = 0; column < dimension; column++) {
            float value = samples[(size_t)row * dimension + column];
            if (value != 0) *node++ = (struct feature_node){column + 1, value};
        }
        (node++)->index = -1;
    }

    set_print_string_function(quiet);
    clock_t start = clock();
    for (int bit = 0; bit < bits; bit++) {
        for (int row = 0; row < count; row++) problem.y[row] = labels[(size_t)bit * count + row];
        struct model *model = train(&problem, &parameter);
        for (int column = 0; column < dimension; column++) weights[bit * dimension + column] = model->label[0] * model->w[column];
        free_and_destroy_model(&model);
    }
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;

    free(problem.x);
    free(problem.y);
    free(nodes);
    return seconds;
}
