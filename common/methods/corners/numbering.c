#include "methods/corners/numbering.h"

#include "base/memory.h"
#include "camera/aruco.h"
#include "methods/corners/luma.h"

enum { SYMMETRIES = 8, MOST_CELLS = PC_ARUCO_MOST_BITS * PC_ARUCO_MOST_BITS };

/* A marker correlates with its own picture by nearly 1, and with another's by 0 +- 1 / bits. */
static const float LEAST_SCORE = 1.7F, LEAST_LEAD = 0.8F, LEAST_MEAN = 0.55F;

/* Bits that vary by less than this share of the contrast count for less. */
static const float FAINT = 0.15F;

static void apply_symmetry(int symmetry, int *x, int *y)
{
    int a = symmetry & 1 ? -*x : *x, b = symmetry & 2 ? -*y : *y;
    *x = symmetry & 4 ? b : a;
    *y = symmetry & 4 ? a : b;
}

bool pc_number_node(const struct pc_board *board, const struct pc_numbering *numbering, int column,
                    int row, struct pc_board_corner *corner)
{
    apply_symmetry(numbering->symmetry, &column, &row);
    corner->column = column + numbering->column;
    corner->row = row + numbering->row;
    return pc_window_holds((struct pc_window){0, 0, board->across - 1, board->down - 1},
                           corner->column, corner->row);
}

/* The board's square, for the grid's whose first corner is (column, row). */
static void number_square(const struct pc_numbering *numbering, int column, int row, int *x, int *y)
{
    *x = 2 * column + 1, *y = 2 * row + 1;
    apply_symmetry(numbering->symmetry, x, y);
    *x = (*x + 1) / 2 + numbering->column;
    *y = (*y + 1) / 2 + numbering->row;
}

/* The shifts that leave no more than `slack` of the grid's columns or rows off each side. */
static struct pc_window shifts_of(const struct pc_board *board, struct pc_window box, int symmetry,
                                  int slack)
{
    int x0 = box.left, y0 = box.top, x1 = x0 + box.width - 1, y1 = y0 + box.height - 1;
    apply_symmetry(symmetry, &x0, &y0);
    apply_symmetry(symmetry, &x1, &y1);
    return (struct pc_window){-pc_min(x0, x1) - slack, -pc_min(y0, y1) - slack,
                              board->across - 1 - abs(x1 - x0) + 2 * slack,
                              board->down - 1 - abs(y1 - y0) + 2 * slack};
}

/* What lies where a marker's bits would, less its mean. Its norm is 1, or less if it is faint. */
struct square_sample {
    int column, row;
    float norm, cells[MOST_CELLS];
};

static bool sample_square(const struct pc_pyramid *pyramid, const struct pc_board *board,
                          const struct pc_lattice *lattice, struct square_sample *sample)
{
    float contrast = 0, mean = 0, squares = 0;
    for (int i = 0; i < 4; i++) {
        const struct pc_lattice_node *node =
            pc_lattice_node(lattice, sample->column + i % 2, sample->row + i / 2);
        contrast = node ? pc_maxf(contrast, node->contrast) : contrast;
    }
    struct pc_board_patch patch;
    if (contrast == 0 ||
        !pc_lattice_patch(lattice, (float)sample->column + 0.5F, (float)sample->row + 0.5F, &patch))
        return false;
    int bits = board->marker_bits, count = bits * bits, level = pc_patch_level(&patch);
    float cell = (float)(board->marker / board->square) / (float)(bits + 2);
    for (int i = 0; i < count; i++) {
        int x = 2 * (i % bits) + 1 - bits, y = 2 * (i / bits) + 1 - bits;
        pc_vec2 pixel = pc_patch_pixel(&patch, cell * (float)x / 2, cell * (float)y / 2);
        if (!(pixel.x >= 0 && pixel.x <= (float)pyramid->window.width && pixel.y >= 0 &&
              pixel.y <= (float)pyramid->window.height))
            return false;
        sample->cells[i] = pc_luma_at(pyramid, level, pixel);
        mean += sample->cells[i] / (float)count;
    }
    for (int i = 0; i < count; i++)
        squares += pc_square(sample->cells[i] -= mean);
    float scale = 1 / pc_maxf(sqrtf(squares), FAINT * contrast * (float)bits);
    for (int i = 0; i < count; i++)
        sample->cells[i] *= scale;
    sample->norm = sqrtf(squares) * scale;
    return true;
}

/* `places` has the marker's bit for each of the sample's cells. */
static float correlate(const struct square_sample *sample, uint64_t marker, const int *places,
                       int count)
{
    float sum = 0, white = 0;
    for (int i = 0; i < count; i++) {
        float bit = (float)(marker >> places[i] & 1);
        sum += bit * sample->cells[i];
        white += bit;
    }
    return sum / sqrtf(white * (1 - white / (float)count));
}

struct marker_search {
    const struct pc_board *board;
    float sign; /* the lattice's */
    int count, places[MOST_CELLS];
    struct square_sample *samples;
    uint64_t *markers;
    float best, second, best_mean;
};

static bool scores_best(struct marker_search *search, const struct pc_numbering *numbering,
                        bool is_legacy)
{
    const struct pc_board *board = search->board;
    float score = 0, weight = 0;
    for (const struct square_sample *s = search->samples; s < search->samples + search->count;
         s++) {
        int x, y;
        number_square(numbering, s->column, s->row, &x, &y);
        bool is_on = pc_window_holds((struct pc_window){0, 0, board->across, board->down}, x, y);
        int id = is_on ? pc_board_marker(board, x, y, is_legacy) : -1;
        if (id < 0)
            continue;
        float polarity = (s->column + s->row) % 2 ? -search->sign : search->sign;
        score += polarity * correlate(s, search->markers[id], search->places,
                                      board->marker_bits * board->marker_bits);
        weight += s->norm;
    }
    search->second = pc_maxf(search->second, pc_minf(score, search->best));
    if (score <= search->best)
        return false;
    search->best = score;
    search->best_mean = score / weight;
    return true;
}

bool pc_number_by_markers(const struct pc_pyramid *pyramid, const struct pc_board *board,
                          const struct pc_lattice *lattice, struct pc_numbering *numbering)
{
    struct pc_window box = lattice->box;
    int bits = board->marker_bits, marker_count = (board->across * board->down + 1) / 2;
    struct marker_search search = {
        .board = board,
        .sign = lattice->sign,
        .samples = PC_NEW(struct square_sample, (box.width + 1) * (box.height + 1)),
        .markers = PC_NEW(uint64_t, marker_count),
    };
    for (int id = 0; id < pc_min(marker_count, PC_ARUCO_MARKERS); id++)
        search.markers[id] = pc_aruco_marker(bits, id);
    for (int row = box.top - 1; row < box.top + box.height; row++)
        for (int column = box.left - 1; column < box.left + box.width; column++) {
            search.samples[search.count] = (struct square_sample){.column = column, .row = row};
            search.count += sample_square(pyramid, board, lattice, &search.samples[search.count]);
        }
    for (int symmetry = 0; symmetry < SYMMETRIES; symmetry++) {
        for (int i = 0; i < bits * bits; i++) {
            int x = 2 * (i % bits) + 1 - bits, y = 2 * (i / bits) + 1 - bits;
            apply_symmetry(symmetry, &x, &y);
            search.places[i] = (y + bits - 1) / 2 * bits + (x + bits - 1) / 2;
        }
        struct pc_window shifts = shifts_of(board, box, symmetry, 2);
        for (int row = shifts.top; row < shifts.top + shifts.height; row++)
            for (int column = shifts.left; column < shifts.left + shifts.width; column++)
                for (int legacy = 0; legacy <= (board->down % 2 == 0); legacy++) {
                    struct pc_numbering trial = {symmetry, column, row, false};
                    if (scores_best(&search, &trial, legacy))
                        *numbering = trial;
                }
    }
    PC_FREE(search.samples, search.markers);
    return search.best >= LEAST_SCORE && search.best - search.second >= LEAST_LEAD &&
           search.best_mean >= LEAST_MEAN;
}

/* Counts the nodes on the board, and says whether they fail to reach one of its four sides. */
static int count_on_board(const struct pc_board *board, const struct pc_lattice *lattice,
                          struct pc_numbering *numbering)
{
    int count = 0, sides[4] = {0};
    struct pc_window box = lattice->box;
    for (int row = box.top; row < box.top + box.height; row++)
        for (int column = box.left; column < box.left + box.width; column++) {
            struct pc_board_corner corner;
            if (!pc_lattice_node(lattice, column, row) ||
                !pc_number_node(board, numbering, column, row, &corner))
                continue;
            count++;
            sides[0] += corner.column == 0, sides[1] += corner.column == board->across - 2;
            sides[2] += corner.row == 0, sides[3] += corner.row == board->down - 2;
        }
    numbering->is_part = pc_min(pc_min(sides[0], sides[1]), pc_min(sides[2], sides[3])) < 2;
    return count;
}

bool pc_number_chessboard(const struct pc_board *board, const struct pc_lattice *lattice,
                          struct pc_numbering *numbering)
{
    enum { LEAST_PART = 12, MOST_STRAYS = 1 };
    int best = -1, best_count = 0;
    for (int symmetry = 0; symmetry < SYMMETRIES; symmetry++) {
        if (__builtin_parity((unsigned)symmetry))
            continue;
        struct pc_window shifts = shifts_of(board, lattice->box, symmetry, 2);
        for (int row = shifts.top; row < shifts.top + shifts.height; row++)
            for (int column = shifts.left; column < shifts.left + shifts.width; column++) {
                struct pc_numbering trial = {symmetry, column, row, false};
                int count = count_on_board(board, lattice, &trial), x, y;
                number_square(&trial, 0, 0, &x, &y);
                bool colours_agree = ((x + y) % 2 == 0) == (lattice->sign < 0);
                int score = 2 * count + colours_agree;
                if (score > best)
                    best = score, best_count = count, *numbering = trial;
            }
    }
    return best_count > 0 && lattice->count - best_count <= MOST_STRAYS &&
           best_count >= (numbering->is_part ? LEAST_PART : pc_board_corner_count(board) / 2);
}
