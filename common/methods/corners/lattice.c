#include "methods/corners/lattice.h"

#include "base/memory.h"
#include "methods/corners/luma.h"
#include "solve/cholesky.h"

enum {
    NEAREST_SADDLES = 24, /* markers have saddles of their own, which come before the next corner */
    MOST_LINKS = 4,
    FIT_REACH = 3, /* nodes each way that shape a patch */
    JUMP = 2,      /* nodes each way from which one is sought, so one may be missing between */
};

static const float FADING = 0.25F; /* the least contrast of a node, as a share of its neighbours' */

static struct pc_lattice_node *node_at(const struct pc_lattice *lattice, int column, int row)
{
    int side = 2 * lattice->reach + 1;
    return &lattice->nodes[(row + lattice->reach) * side + column + lattice->reach];
}

const struct pc_lattice_node *pc_lattice_node(const struct pc_lattice *lattice, int column, int row)
{
    if (!pc_window_holds(lattice->box, column, row))
        return NULL;
    const struct pc_lattice_node *node = node_at(lattice, column, row);
    return node->contrast > 0 ? node : NULL;
}

static void add_node(struct pc_lattice *lattice, int column, int row, pc_vec2 pixel, float contrast)
{
    *node_at(lattice, column, row) = (struct pc_lattice_node){pixel, contrast, 0};
    lattice->box = pc_window_union(lattice->box, (struct pc_window){column, row, 1, 1});
    lattice->count++;
}

/* A node at (u, v) and the pixel p gives p (1 + t . (u, v)) = o + u a + v d, which is linear in o,
 * a, d and t. Near nodes count most, and a slight pull on t serves where they are few. */
bool pc_lattice_patch(const struct pc_lattice *lattice, float column, float row,
                      struct pc_board_patch *patch)
{
    enum { SIZE = 8 };
    const double pull = 1e-4, flattest = 1e-3;
    double normal[SIZE * SIZE] = {0}, right[SIZE] = {0};
    const struct pc_lattice_node *first = NULL;
    for (int j = (int)ceilf(row) - FIT_REACH; j <= (int)floorf(row) + FIT_REACH; j++)
        for (int i = (int)ceilf(column) - FIT_REACH; i <= (int)floorf(column) + FIT_REACH; i++) {
            const struct pc_lattice_node *node = pc_lattice_node(lattice, i, j);
            if (!node)
                continue;
            first = first ? first : node;
            double u = (float)i - column, v = (float)j - row, spread = 1 + u * u + v * v;
            double weight = 1 / (spread * spread * spread);
            const double p[2] = {node->pixel.x - first->pixel.x, node->pixel.y - first->pixel.y};
            for (int axis = 0; axis < 2; axis++) {
                const double terms[5] = {1, u, v, -u * p[axis], -v * p[axis]};
                const int places[5] = {3 * axis, 3 * axis + 1, 3 * axis + 2, 6, 7};
                for (int a = 0; a < 5; a++) {
                    for (int b = 0; b <= a; b++)
                        normal[places[a] * SIZE + places[b]] += weight * terms[a] * terms[b];
                    right[places[a]] += weight * terms[a] * p[axis];
                }
            }
        }
    /* Nodes in a line have no spread across it. */
    double total = normal[0], mean_u = normal[SIZE] / total, mean_v = normal[2 * SIZE] / total;
    double uu = normal[SIZE + 1] / total - mean_u * mean_u;
    double uv = normal[2 * SIZE + 1] / total - mean_u * mean_v;
    double vv = normal[2 * SIZE + 2] / total - mean_v * mean_v;
    if (!first || !(uu * vv - uv * uv > flattest))
        return false;
    double damping = pull * (normal[6 * SIZE + 6] + normal[7 * SIZE + 7]);
    normal[6 * SIZE + 6] += damping;
    normal[7 * SIZE + 7] += damping;
    if (!pc_cholesky_factorise(normal, SIZE))
        return false;
    pc_cholesky_solve(normal, SIZE, right);
    const double *x = right, *y = right + 3, *t = right + 6;
    *patch = (struct pc_board_patch){
        .origin = {first->pixel.x + (float)x[0], first->pixel.y + (float)y[0]},
        .across = {(float)(x[1] - x[0] * t[0]), (float)(y[1] - y[0] * t[0])},
        .down = {(float)(x[2] - x[0] * t[1]), (float)(y[2] - y[0] * t[1])},
        .tilt = {(float)t[0], (float)t[1]},
    };
    return fabs(t[0]) + fabs(t[1]) < 1;
}

static float sign_at(const struct pc_lattice *lattice, int column, int row)
{
    return (column + row) % 2 ? -lattice->sign : lattice->sign;
}

/* Seeks a node that has at least so many neighbours, unless it was sought with as many before. */
static bool try_node(const struct pc_pyramid *pyramid, const struct pc_board *board, int column,
                     int row, int reach, struct pc_lattice *lattice)
{
    struct pc_lattice_node *node = node_at(lattice, column, row);
    if (node->contrast > 0)
        return false;
    int count = 0;
    float sum = 0;
    for (int j = row - reach; j <= row + reach; j++)
        for (int i = column - reach; i <= column + reach; i++) {
            const struct pc_lattice_node *other = pc_lattice_node(lattice, i, j);
            if (other)
                count++, sum += other->contrast;
        }
    /* A jump is tried once, from a grid that is well founded. */
    if (reach > 1 ? count < 2 * JUMP || node->support : count < 2 || count < node->support)
        return false;
    node->support = reach > 1 ? 1 : count + 1;
    struct pc_board_patch patch;
    if (!pc_lattice_patch(lattice, (float)column, (float)row, &patch))
        return false;
    float contrast = pc_find_junction(pyramid, board, sign_at(lattice, column, row), &patch);
    if (contrast <= FADING * sum / (float)count)
        return false;
    add_node(lattice, column, row, patch.origin, contrast);
    return true;
}

static void grow(const struct pc_pyramid *pyramid, const struct pc_board *board,
                 struct pc_lattice *lattice)
{
    int side = 2 * lattice->reach + 1;
    const struct pc_window all = {-lattice->reach, -lattice->reach, side, side};
    for (int reach = 1; reach <= JUMP;) {
        struct pc_window box = pc_window_overlap(pc_window_grown(lattice->box, reach), all);
        bool grew = false;
        for (int row = box.top; row < box.top + box.height; row++)
            for (int column = box.left; column < box.left + box.width; column++)
                grew |= try_node(pyramid, board, column, row, reach, lattice);
        reach = grew ? 1 : reach + 1;
    }
}

/* True if one side is brighter than the other all the way between two saddles. */
static bool share_edge(const struct pc_pyramid *pyramid, int level, const struct pc_saddle *a,
                       const struct pc_saddle *b)
{
    enum { SAMPLES = 5 };
    const float aside = 1.5F, least_share = 0.25F; /* texels; of the saddles' contrast */
    pc_vec2 along = {b->pixel.x - a->pixel.x, b->pixel.y - a->pixel.y};
    float scale = aside * (float)(1 << level) / hypotf(along.x, along.y), sign = 0;
    pc_vec2 side = {-along.y * scale, along.x * scale};
    for (int i = 1; i <= SAMPLES; i++) {
        float share = (float)i / (SAMPLES + 1);
        pc_vec2 at = {a->pixel.x + share * along.x, a->pixel.y + share * along.y};
        float step = pc_luma_at(pyramid, level, (pc_vec2){at.x + side.x, at.y + side.y}) -
                     pc_luma_at(pyramid, level, (pc_vec2){at.x - side.x, at.y - side.y});
        sign = i == 1 ? copysignf(1, step) : sign;
        if (sign * step < least_share * pc_maxf(a->contrast, b->contrast))
            return false;
    }
    return true;
}

/* The ways to the nearest saddles that share an edge with the seed. */
static int find_links(const struct pc_pyramid *pyramid, int level, const struct pc_saddles *saddles,
                      const struct pc_saddle *seed, pc_vec2 links[MOST_LINKS])
{
    const float shortest = 4 * (float)(1 << level), weakest = 0.2F;
    const struct pc_saddle *nearest[NEAREST_SADDLES + 1];
    float distances[NEAREST_SADDLES + 1];
    int count = 0, link_count = 0;
    for (const struct pc_saddle *s = saddles->items; s < saddles->items + saddles->count; s++) {
        float distance =
            pc_square(s->pixel.x - seed->pixel.x) + pc_square(s->pixel.y - seed->pixel.y);
        if ((count == NEAREST_SADDLES && distance >= distances[count - 1]) ||
            s->phase.x * seed->phase.x + s->phase.y * seed->phase.y >= 0 ||
            distance < shortest * shortest || s->contrast < weakest * seed->contrast)
            continue;
        int place = count;
        for (; place > 0 && distances[place - 1] > distance; place--)
            nearest[place] = nearest[place - 1], distances[place] = distances[place - 1];
        nearest[place] = s, distances[place] = distance;
        count = pc_min(count + 1, NEAREST_SADDLES);
    }
    for (int i = 0; i < count && link_count < MOST_LINKS; i++)
        if (share_edge(pyramid, level, seed, nearest[i]))
            links[link_count++] =
                (pc_vec2){nearest[i]->pixel.x - seed->pixel.x, nearest[i]->pixel.y - seed->pixel.y};
    return link_count;
}

/* Starts the grid with the square that has these sides, if its four corners are junctions. */
static bool plant(const struct pc_pyramid *pyramid, const struct pc_board *board,
                  struct pc_board_patch square, struct pc_lattice *lattice)
{
    if (pc_patch_area(&square) < 0)
        square = (struct pc_board_patch){square.origin, square.down, square.across, {0, 0}};
    if (!(pc_patch_width(&square) > 1))
        return false;
    lattice->sign = copysignf(1, pc_junction_contrast(pyramid, board, &square));
    struct pc_lattice_node corners[4];
    for (int i = 0; i < 4; i++) {
        struct pc_board_patch patch = square;
        patch.origin = pc_patch_pixel(&square, (float)(i & 1), (float)(i >> 1));
        corners[i].contrast =
            pc_find_junction(pyramid, board, sign_at(lattice, i & 1, i >> 1), &patch);
        corners[i].pixel = patch.origin;
        if (corners[i].contrast == 0)
            return false;
    }
    lattice->reach = pc_max(board->across, board->down) + JUMP;
    int side = 2 * lattice->reach + 1;
    PC_RESERVE(lattice->nodes, side * side);
    PC_ZERO(lattice->nodes, side * side);
    lattice->box = (struct pc_window){0};
    lattice->count = 0;
    for (int i = 0; i < 4; i++)
        add_node(lattice, i & 1, i >> 1, corners[i].pixel, corners[i].contrast);
    return true;
}

bool pc_grow_lattice(const struct pc_pyramid *pyramid, const struct pc_board *board, int level,
                     const struct pc_saddles *saddles, int seed, struct pc_lattice *lattice)
{
    const float least_sine = 0.25F;
    pc_vec2 links[MOST_LINKS];
    int count = find_links(pyramid, level, saddles, &saddles->items[seed], links);
    for (int b = 1; b < count; b++)
        for (int a = 0; a < b; a++) {
            struct pc_board_patch square = {saddles->items[seed].pixel, links[a], links[b], {0, 0}};
            float lengths = hypotf(links[a].x, links[a].y) * hypotf(links[b].x, links[b].y);
            if (fabsf(pc_patch_area(&square)) > least_sine * lengths &&
                plant(pyramid, board, square, lattice)) {
                grow(pyramid, board, lattice);
                return true;
            }
        }
    return false;
}
