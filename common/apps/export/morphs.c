/* Frames come in blocks, so time is linear and memory bounded. Each block is stored in the cheaper
 * of two ways:
 *
 *   - Incremental PCA. Its frames are projected on the orthonormal basis so far. The eigenvectors
 *     of R R^T, for the residuals R, combine those into new basis vectors, which are added until
 *     every vertex is within the tolerance.
 *   - Keyframes, interpolated linearly. These need two weights a frame, which even a player with
 *     few slots for morph targets can follow, so they win unless PCA saves a fifth.
 *
 * Editors clamp weights to [0, 1], so in the end each component is scaled to its range of use. */
#include "apps/export/morphs.h"

#include <gsl/gsl_eigen.h>

#include "base/memory.h"
#include "math/arrays.h"
#include "math/gsl.h"

enum { MOST_BLOCK = 48, MOST_BASIS = 240 };
static const size_t BLOCK_BYTES = 80 << 20, BASIS_BYTES = 200 << 20;

/* The largest of thousands of errors is several times their root mean square. */
static const float PEAK_OVER_RMS = 2.5F, WORTHWHILE = 0.8F;

struct pc_morph_encoder {
    size_t size; /* floats in a frame */
    float tolerance;
    pc_shape_sink *sink;
    void *context;

    int first_frame, count, capacity; /* of the block */
    float *frames, *residuals;
    int basis_count, basis_capacity;
    float *basis;
    float *coefficients; /* for each frame so far, MOST_BASIS */
    struct pc_morphs keys;
};

struct pc_morph_encoder *pc_morph_encoder_new(int vertex_count, float tolerance,
                                              pc_shape_sink *sink, void *context)
{
    struct pc_morph_encoder *m = PC_NEW(struct pc_morph_encoder, 1);
    size_t size = 3 * (size_t)vertex_count;
    *m = (struct pc_morph_encoder){size, tolerance, sink, .context = context};
    m->capacity = pc_clamp((int)(BLOCK_BYTES / sizeof(float) / size), 1, MOST_BLOCK);
    m->basis_capacity = pc_min((int)(BASIS_BYTES / sizeof(float) / size), MOST_BASIS);
    m->frames = PC_NEW(float, size *(size_t)m->capacity);
    m->residuals = PC_NEW(float, size *(size_t)m->capacity);
    return m;
}

static float *row(const struct pc_morph_encoder *m, float *rows, int i)
{
    return rows + m->size * (size_t)i;
}

/* True if every vertex of `frame` is within tolerance of the interpolation from `a` to `b`. */
static bool lies_between(const struct pc_morph_encoder *m, const float *frame, const float *a,
                         const float *b, float share)
{
    for (size_t i = 0; i < m->size; i += 3) {
        float squares = 0;
        for (size_t c = i; c < i + 3; c++)
            squares += pc_square(frame[c] - (a ? a[c] + share * (b[c] - a[c]) : 0));
        if (squares > pc_square(m->tolerance))
            return false;
    }
    return true;
}

static bool is_negligible(const struct pc_morph_encoder *m, const float *offsets)
{
    return lies_between(m, offsets, NULL, NULL, 0);
}

/* Gives their number. Each is as far from the last as linear interpolation allows. */
static int choose_keys(const struct pc_morph_encoder *m, int *keys)
{
    int count = 0;
    keys[count++] = 0;
    for (int end = 2; end < m->count; end++) {
        int start = keys[count - 1];
        bool is_straight = true;
        for (int f = start + 1; f < end && is_straight; f++)
            is_straight =
                lies_between(m, row(m, m->frames, f), row(m, m->frames, start),
                             row(m, m->frames, end), (float)(f - start) / (float)(end - start));
        if (!is_straight)
            keys[count++] = end - 1;
    }
    if (m->count > 1)
        keys[count++] = m->count - 1;
    return count;
}

static void add_weight(struct pc_morphs *morphs, int frame, int shape, float value)
{
    if (value <= 0)
        return;
    PC_RESERVE(morphs->weights, morphs->weight_count + 1);
    morphs->weights[morphs->weight_count++] = (struct pc_morph_weight){frame, shape, value};
}

static void store_keys(struct pc_morph_encoder *m, const int *keys, int count)
{
    for (int k = 0; k < count; k++) {
        int shape = m->keys.shape_count++, length = k + 1 < count ? keys[k + 1] - keys[k] : 1;
        m->sink(m->context, (const pc_vec3 *)row(m, m->frames, keys[k]));
        for (int f = 0; f < length; f++) {
            add_weight(&m->keys, m->first_frame + keys[k] + f, shape, 1 - (float)f / (float)length);
            add_weight(&m->keys, m->first_frame + keys[k] + f, shape + 1, (float)f / (float)length);
        }
    }
}

/* Takes the basis vectors from `first` on out of the residuals. True if those are then negligible.
 */
static bool project(struct pc_morph_encoder *m, int first)
{
    bool is_done = true;
#pragma omp parallel for reduction(&& : is_done)
    for (int f = 0; f < m->count; f++) {
        float *residual = row(m, m->residuals, f),
              *own = &m->coefficients[(size_t)(m->first_frame + f) * MOST_BASIS];
        for (int b = first; b < m->basis_count; b++) {
            own[b] = pc_array_dot(residual, row(m, m->basis, b), (ptrdiff_t)m->size);
            pc_array_add_scaled(residual, row(m, m->basis, b), -own[b], (ptrdiff_t)m->size);
        }
        is_done = is_done && is_negligible(m, residual);
    }
    return is_done;
}

/* The eigenvectors are the columns, the largest first. Gives what is left past `most` of them, as a
 * root mean square over the vertices. */
static double decompose(const struct pc_morph_encoder *m, int most, gsl_matrix *vectors)
{
    size_t n = (size_t)m->count;
    gsl_matrix *products = gsl_matrix_alloc(n, n);
    gsl_vector *values = gsl_vector_alloc(n);
    gsl_eigen_symmv_workspace *scratch = gsl_eigen_symmv_alloc(n);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < m->count; i++)
        for (int j = 0; j <= i; j++) /* GSL reads the lower triangle */
            gsl_matrix_set(
                products, (size_t)i, (size_t)j,
                pc_array_dot(row(m, m->residuals, i), row(m, m->residuals, j), (ptrdiff_t)m->size));
    gsl_eigen_symmv(products, values, vectors, scratch);
    gsl_eigen_symmv_sort(values, vectors, GSL_EIGEN_SORT_VAL_DESC);
    double left = 0;
    for (size_t i = (size_t)most; i < n; i++)
        left += gsl_vector_get(values, i);
    gsl_eigen_symmv_free(scratch);
    gsl_vector_free(values);
    gsl_matrix_free(products);
    return sqrt(fmax(left, 0) * 3 / (double)(m->size * n));
}

static void add_component(struct pc_morph_encoder *m, const gsl_matrix *vectors, int column)
{
    PC_RESERVE(m->basis, m->size * (size_t)(m->basis_count + 1));
    float *component = row(m, m->basis, m->basis_count++);
    PC_ZERO(component, m->size);
    for (int f = 0; f < m->count; f++)
        pc_array_add_scaled(component, row(m, m->residuals, f),
                            (float)gsl_matrix_get(vectors, (size_t)f, (size_t)column),
                            (ptrdiff_t)m->size);
    float length = sqrtf(pc_array_dot(component, component, (ptrdiff_t)m->size));
    for (size_t i = 0; length > 0 && i < m->size; i++)
        component[i] /= length;
}

/* False, with nothing changed, if it takes more than `most` new ones. */
static bool store_components(struct pc_morph_encoder *m, int most)
{
    int known = m->basis_count;
    PC_COPY(m->residuals, m->frames, m->size * (size_t)m->count);
    bool is_done = project(m, 0);
    gsl_matrix *vectors = gsl_matrix_alloc((size_t)m->count, (size_t)m->count);
    if (!is_done && PEAK_OVER_RMS * decompose(m, most, vectors) < m->tolerance)
        for (int column = 0; column < most && !is_done; column++) {
            add_component(m, vectors, column);
            is_done = project(m, m->basis_count - 1);
        }
    gsl_matrix_free(vectors);
    if (!is_done) {
        m->basis_count = known;
        PC_ZERO(&m->coefficients[(size_t)m->first_frame * MOST_BASIS], m->count * MOST_BASIS);
    }
    return is_done;
}

static void store_block(struct pc_morph_encoder *m)
{
    int keys[MOST_BLOCK], key_count = choose_keys(m, keys);
    PC_RESERVE(m->coefficients, (size_t)(m->first_frame + m->count) * MOST_BASIS);
    PC_ZERO(&m->coefficients[(size_t)m->first_frame * MOST_BASIS], m->count * MOST_BASIS);
    if (!store_components(
            m, pc_min((int)(WORTHWHILE * (float)key_count), m->basis_capacity - m->basis_count)))
        store_keys(m, keys, key_count);
    m->first_frame += m->count;
    m->count = 0;
}

void pc_morph_encoder_add(struct pc_morph_encoder *m, const pc_vec3 *offsets)
{
    memcpy(row(m, m->frames, m->count++), offsets, m->size * sizeof(float));
    if (m->count == m->capacity)
        store_block(m);
}

/* Maps its coefficients to [0, 1]: their minimum goes into `rest`, their range into the shape. */
static void emit_component(struct pc_morph_encoder *m, int b, float *rest)
{
    float low = INFINITY, high = -INFINITY, *component = row(m, m->basis, b);
    for (size_t f = 0; f < (size_t)m->first_frame; f++) {
        low = pc_minf(low, m->coefficients[f * MOST_BASIS + (size_t)b]);
        high = pc_maxf(high, m->coefficients[f * MOST_BASIS + (size_t)b]);
    }
    for (size_t f = 0; f < (size_t)m->first_frame; f++) {
        float *own = &m->coefficients[f * MOST_BASIS + (size_t)b];
        *own = high > low ? (*own - low) / (high - low) : 0;
    }
    pc_array_add_scaled(rest, component, low, (ptrdiff_t)m->size);
    for (size_t i = 0; i < m->size; i++)
        component[i] *= high - low;
    m->sink(m->context, (const pc_vec3 *)component);
}

struct pc_morphs pc_morph_encoder_finish(struct pc_morph_encoder *m)
{
    if (m->count)
        store_block(m);
    struct pc_morphs all = {.shape_count = m->keys.shape_count + m->basis_count,
                            .rest = PC_NEW(pc_vec3, m->size / 3)};
    for (int b = 0; b < m->basis_count; b++)
        emit_component(m, b, (float *)all.rest);
    size_t key = 0;
    for (int frame = 0; frame < m->first_frame; frame++) {
        for (; key < m->keys.weight_count && m->keys.weights[key].frame == frame; key++)
            add_weight(&all, frame, m->keys.weights[key].shape, m->keys.weights[key].value);
        for (int b = 0; b < m->basis_count; b++)
            add_weight(&all, frame, m->keys.shape_count + b,
                       m->coefficients[(size_t)frame * MOST_BASIS + (size_t)b]);
    }
    PC_FREE(m->frames, m->residuals, m->basis, m->coefficients, m->keys.weights, m);
    return all;
}
