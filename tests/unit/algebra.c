/* Rotations, the exponential and the sparse solver. */
#include "base/lanes.h"
#include "base/memory.h"
#include "check.h"
#include "math/matrix.h"
#include "solve/cholesky.h"
#include "solve/sparse.h"

static void check_rotations(void)
{
    const pc_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, -1}, {1, 1, 0}, {-2, 3, 6}};
    const float angles[] = {0, 1e-7F, 1e-3F, 1, 3, PC_PI - 1e-3F, PC_PI};
    for (int a = 0; a < PC_COUNT(axes); a++)
        for (int i = 0; i < PC_COUNT(angles); i++) {
            pc_vec3 axis = pc_unit(axes[a]), given = pc_scale(axis, angles[i]);
            pc_vec3 across = pc_perpendicular(axis), found = pc_rodrigues(pc_rotation(given));
            pc_vec3 turned = pc_add_scaled(pc_scale(across, cosf(angles[i])),
                                           pc_cross(axis, across), sinf(angles[i]));
            CHECK_NEAR(pc_distance(pc_apply(pc_rotation(given), across), turned), 0, 1e-6);
            if (angles[i] == PC_PI && pc_dot(found, given) < 0) /* the same half turn */
                found = pc_scale(found, -1);
            CHECK_NEAR(pc_distance(found, given), 0, 1e-6 * angles[i]);
        }
}

/* The bound is the one that base/lanes.h promises. */
static void check_exponential(void)
{
    for (int i = -80000; i <= 80000; i++) {
        float x = (float)i / 1000;
        CHECK_NEAR(pc_lanes_exp(x) / exp((double)x), 1, 4e-6);
    }
    CHECK(pc_lanes_exp(-1e9F) == pc_lanes_exp(-80) && pc_lanes_exp(1e9F) == pc_lanes_exp(80));
}

/* A ring of springs, each node also tied down; factorised again with other ties. */
static void check_sparse(void)
{
    enum { SIZE = 50 };
    struct pc_sparse *matrix = pc_sparse_new(SIZE);
    struct pc_error err = {0};
    float wanted[SIZE][2], values[SIZE][2];
    for (int i = 0; i < 2 * SIZE; i++)
        wanted[i / 2][i % 2] = sinf((float)(i * i));
    for (int diagonal = 3; diagonal <= 4; diagonal++) {
        for (int i = 0; i < SIZE; i++) {
            pc_sparse_add(matrix, i, i, diagonal);
            pc_sparse_add(matrix, i, (i + 1) % SIZE, -1);
            for (int k = 0; k < 2; k++)
                values[i][k] = (float)diagonal * wanted[i][k] - wanted[(i + 1) % SIZE][k] -
                               wanted[(i + SIZE - 1) % SIZE][k];
        }
        CHECK(pc_sparse_factorise(matrix, &err));
        pc_sparse_solve(matrix, (float *)values, 2);
        for (int i = 0; i < 2 * SIZE; i++)
            CHECK_NEAR(values[i / 2][i % 2], wanted[i / 2][i % 2], 1e-6);
    }
    CHECK(!pc_sparse_factorise(matrix, &err)); /* now empty, and so singular */
    pc_sparse_free(matrix);
}

/* A grid of springs, whose factor has supernodes of every width. */
static void check_supernodal(void)
{
    enum { SIDE = 13, SIZE = SIDE * SIDE };
    struct pc_sparse *matrix = pc_sparse_new(SIZE);
    struct pc_supernodal supernodal = {0};
    pc_float4 rhs[SIZE], wanted[SIZE], found[SIZE];
    for (int i = 0; i < SIZE; i++) {
        pc_sparse_add(matrix, i, i, 4.1);
        if (i % SIDE)
            pc_sparse_add(matrix, i, i - 1, -1);
        if (i >= SIDE)
            pc_sparse_add(matrix, i, i - SIDE, -1);
        for (int k = 0; k < 4; k++)
            wanted[i][k] = rhs[i][k] = sinf((float)(i * i + k));
    }
    CHECK(pc_sparse_factorise(matrix, &(struct pc_error){0}));
    pc_sparse_solve(matrix, (float *)wanted, 4);
    pc_sparse_supernodal(matrix, &supernodal);
    unsigned widths = 0;
    for (int p = 0; p < supernodal.count; p++)
        widths |= 1U << (supernodal.items[p].width - 1);
    CHECK(widths == (1U << PC_SUPERNODE_WIDTH) - 1);
    pc_supernodal_solve(&supernodal, rhs, found);
    for (int i = 0; i < 4 * SIZE; i++)
        CHECK_NEAR(found[i / 4][i % 4], wanted[i / 4][i % 4], 1e-5);
    pc_supernodal_free(&supernodal);
    pc_sparse_free(matrix);
}

static void check_dense(void)
{
    double definite[] = {4, 2, 2, 3}, indefinite[] = {1, 2, 2, 1}, vector[] = {0, -4};
    CHECK(pc_cholesky_factorise(definite, 2));
    pc_cholesky_solve(definite, 2, vector);
    CHECK_NEAR(vector[0], 1, 1e-12);
    CHECK_NEAR(vector[1], -2, 1e-12);
    CHECK(!pc_cholesky_factorise(indefinite, 2));
}

int main(void)
{
    check_rotations();
    check_exponential();
    check_sparse();
    check_supernodal();
    check_dense();
}
