/* Calibration from a board's corners, as known cameras would see them. */
#include "methods/calibrate/calibrate.h"

#include "board_scene.h"
#include "check.h"
#include "methods/calibrate/delays.h"

enum { MOST_CAMERAS = 6 };

static const float NOISE = 0.1F; /* pixels, each way */

struct trial {
    struct pc_board board;
    int count;
    struct pc_camera truth[MOST_CAMERAS];
    struct pc_board_views views;
    struct pc_exact_camera found[MOST_CAMERAS];
    struct pc_camera_errors errors[MOST_CAMERAS];
    struct pc_warnings warnings;
    struct pc_error err;
};

/* A chessboard is numbered in any way that looks right, as a detector would. */
static void see(struct trial *t, int c, int frame, struct pc_placement placement,
                enum pc_view_use use)
{
    const struct pc_board *board = &t->board;
    uint32_t key = pc_hash(c, frame);
    bool is_behind = pc_placed(pc_reversed(placement), pc_widened(t->truth[c].centre)).z > 0;
    int symmetry = (int)(key % pc_board_symmetry_count(board));
    symmetry = pc_board_looks_alike(board, symmetry) ? symmetry : 0;
    symmetry ^= is_behind && !board->marker_bits;
    struct pc_board_view view = {
        c, frame, 0, use, 0, PC_NEW(struct pc_board_corner, pc_board_corner_count(board))};
    for (struct pc_board_corner at = {0}; at.row < board->down - 1; at.row++)
        for (at.column = 0; at.column < board->across - 1; at.column++) {
            pc_vec3 pixel = corner_pixel(board, &t->truth[c], placement, at);
            at.pixel = (pc_vec2){pixel.x + NOISE * pc_normal(key, 2 * view.count),
                                 pixel.y + NOISE * pc_normal(key, 2 * view.count + 1)};
            if (pc_in_view(&t->truth[c], pixel, 2))
                view.corners[view.count++] = pc_board_renumbered(board, at, symmetry);
        }
    pc_board_views_add(&t->views, view);
}

static bool calibrate(struct trial *t)
{
    double spreads[MOST_CAMERAS];
    for (int c = 0; c < t->count; c++) {
        t->found[c] =
            (struct pc_exact_camera){{(char)('a' + c)}, 640, 480, 560, 560, 319.5, .cy = 239.5};
        spreads[c] = 0.25;
    }
    pc_board_views_sort(&t->views);
    pc_calibrate(&t->board, &t->views, &(struct pc_calibrate_params){.focal_spreads = spreads},
                 &(struct pc_exact_cameras){t->count, t->found}, t->errors, &t->warnings, &t->err);
    pc_board_views_free(&t->views);
    puts(t->err.message);
    return !pc_failed(&t->err);
}

/* Frees the warnings. */
static bool warned(struct trial *t, const char *words)
{
    bool found = false;
    for (int i = 0; i < t->warnings.count; i++)
        found |= strstr(t->warnings.lines[i], words) != NULL;
    pc_warnings_free(&t->warnings);
    return found;
}

static void check_lenses(const struct trial *t, double share)
{
    for (int c = 0; c < t->count; c++) {
        printf("focal %.4f +- %.4f\n", t->found[c].fx / t->truth[c].fx,
               t->errors[c].deviations[PC_FOCAL]);
        CHECK(t->found[c].is_fisheye == t->truth[c].is_fisheye);
        CHECK_NEAR(t->found[c].fx / t->truth[c].fx, 1, share);
        CHECK_NEAR(t->found[c].fx / t->truth[c].fx, 1, 5 * t->errors[c].deviations[PC_FOCAL]);
        CHECK_NEAR(t->errors[c].median, 1.15 * NOISE, 0.3 * NOISE);
    }
}

/* Each camera as the first sees it. */
static void check_poses(const struct trial *t, double metres, double degrees)
{
    for (int c = 1; c < t->count; c++) {
        struct pc_exact_camera first = pc_exact_of(&t->truth[0]), own = pc_exact_of(&t->truth[c]);
        struct pc_placement wanted =
            pc_chained(pc_camera_placement(&first), pc_reversed(pc_camera_placement(&own)));
        struct pc_placement found = pc_chained(pc_camera_placement(&t->found[0]),
                                               pc_reversed(pc_camera_placement(&t->found[c])));
        struct pc_placement off = pc_chained(pc_reversed(wanted), found);
        double angle = pc_dlength(pc_drodrigues(off.rotation)) / pc_radians(1);
        printf("%.4f m, %.3f degrees\n", pc_dlength(off.position), angle);
        CHECK_NEAR(pc_dlength(off.position), 0, metres);
        CHECK_NEAR(angle, 0, degrees);
    }
}

/* A ring whose neighbours share views, or with gaps all but every third pair. */
static struct trial ring(struct pc_board board, bool has_gaps)
{
    struct trial t = {board, .count = 6};
    for (int c = 0; c < t.count; c++)
        t.truth[c] = camera_at(60.0F * c, 1.2F, c % 2 ? WIDE : PLAIN);
    for (int c = 0; c < t.count; c++)
        for (int i = 0; i < 12 && !(has_gaps && c % 3 == 2); i++)
            for (int side = 0; side < 2; side++)
                see(&t, (c + side) % t.count, 100 * c + 2 * i,
                    waved(200 * c + 13 * i, 60.0F * c + 30, 0.22), PC_VIEW_SHARED);
    return t;
}

static void test_pairs(void)
{
    const struct pc_board boards[] = {CHARUCO, {8, 6, .square = 0.05}, {7, 7, .square = 0.05}};
    for (int b = 0; b < PC_COUNT(boards); b++) {
        struct trial t = ring(boards[b], false);
        CHECK(calibrate(&t) && warned(&t, "never lay on the floor"));
        check_lenses(&t, 0.004);
        check_poses(&t, 0.008, 0.6);
        for (int c = 0; c < t.count; c++)
            CHECK_NEAR(pc_exact_centre(&t.found[c]).y, pc_exact_centre(&t.found[0]).y, 0.01);
    }
    struct trial t = ring(CHARUCO, true);
    CHECK(!calibrate(&t) && strstr(t.err.message, "nothing links a, b, c to d, e, f."));
}

/* One of them sees the board from behind, one is a fisheye, and one is 0.4 frames late. */
static void test_odd_cameras(void)
{
    for (int i = 0; i < 2; i++) {
        struct trial t = {i ? CHESSBOARD : CHARUCO, 3,
                          .truth = {camera_at(0, 1, PLAIN), camera_at(170, 1.2F, PLAIN),
                                    camera_at(20, 0.35F, FISHEYE)}};
        for (int frame = 0; frame < 120; frame++)
            for (int c = 0; c < t.count; c++)
                see(&t, c, frame, waved(frame + (c == 1 ? 0.4 : 0), 0, 0.15), PC_VIEW_SHARED);
        CHECK(calibrate(&t) && !warned(&t, "misses"));
        check_lenses(&t, 0.004);
        check_poses(&t, 0.01, 0.4);
    }
}

/* Each lens by itself, and then one picture of the board on the floor. */
static struct trial floor_trial(struct pc_board board, bool films_lenses, bool films_floor)
{
    struct trial t = {board, 2, .truth = {camera_at(0, 1, PLAIN), camera_at(100, 1, WIDE)}};
    for (int c = 0; c < t.count; c++) {
        for (int i = 0; i < 20 && films_lenses; i++)
            see(&t, c, 2 * i, waved(300 * c + 9 * i, 100.0F * c, 0.25),
                films_floor ? PC_VIEW_ALONE : PC_VIEW_SHARED);
        if (films_floor)
            see(&t, c, 0, board_at((pc_dvec3){0, -0.2, 0}, 30, (pc_dvec3){-M_PI / 2, 0, 0}),
                PC_VIEW_SHARED);
    }
    return t;
}

static void test_floor(void)
{
    struct trial t = floor_trial(CHESSBOARD, true, true);
    CHECK(calibrate(&t) && !warned(&t, ""));
    check_lenses(&t, 0.01);
    check_poses(&t, 0.01, 0.4);
    for (int c = 0; c < t.count; c++)
        CHECK_NEAR(pc_exact_centre(&t.found[c]).y, 0.4, 0.003);

    /* A board that rests aslant, as on a lap, is not the floor. */
    t = floor_trial(CHARUCO, true, false);
    for (int v = 0; v < t.views.count; v++)
        t.views.items[v].use = PC_VIEW_ALONE;
    for (int c = 0; c < t.count; c++)
        see(&t, c, 0, board_at((pc_dvec3){0, -0.2, 0}, 30, (pc_dvec3){-1.27, 0, 0}),
            PC_VIEW_SHARED);
    CHECK(calibrate(&t) && warned(&t, "never lay on the floor"));
    CHECK_NEAR(pc_exact_centre(&t.found[0]).y, pc_exact_centre(&t.found[1]).y, 0.01);

    t = floor_trial((struct pc_board){8, 6, .square = 0.05}, true, true);
    CHECK(!calibrate(&t) &&
          strstr(t.err.message, "a and b may see the chessboard either way round"));

    /* One picture leaves most of a lens undetermined. */
    t = floor_trial(CHARUCO, false, true);
    CHECK(calibrate(&t));
    CHECK(t.found[0].k3 == 0 && t.found[0].p1 == 0 && t.errors[0].deviations[PC_K3] == 0);
    pc_warnings_free(&t.warnings);

    /* Footage of different times is not linked, though its frames have the same numbers. */
    t = floor_trial(CHARUCO, true, false);
    CHECK(calibrate(&t) && warned(&t, "lenses but not their poses"));
    check_lenses(&t, 0.01);
    CHECK(pc_dlength(t.found[1].translation) == 0 && pc_dlength(t.found[1].rotation) == 0);

    t = floor_trial(CHARUCO, true, true);
    t.truth[t.count++] = camera_at(0, 1, PLAIN);
    CHECK(!calibrate(&t) && strstr(t.err.message, "camera c never sees the board"));
}

/* A board that always faces the camera could be small and near, or large and far. */
static void test_undetermined_focal_length(void)
{
    struct trial t = {CHARUCO, 1, .truth = {camera_at(0, 1, PLAIN)}};
    for (int i = 0; i < 10; i++) {
        struct pc_placement facing =
            board_at(waved(9 * i, 0, 0.15).position, 0, (pc_dvec3){-atan(0.2), 0, 0});
        see(&t, 0, 2 * i, facing, PC_VIEW_SHARED);
    }
    CHECK(calibrate(&t) && warned(&t, "focal length is known only to"));
}

static void test_delays(void)
{
    enum { STRIDE = 5, COUNT = 4 };
    const int wanted[COUNT] = {0, 73, -41, 0};
    struct trial t = {CHESSBOARD, .count = COUNT};
    struct pc_board_views tracks[COUNT];
    for (int c = 0; c < COUNT; c++) {
        t.truth[c] = camera_at(20.0F * c - 30, 1.3F, PLAIN);
        for (int frame = 0; frame < 200; frame += frame % STRIDE ? STRIDE - 1 : 1)
            see(&t, c, frame, waved(c == 3 ? 0 : frame - wanted[c], 0, 0.2), PC_VIEW_SHARED);
        tracks[c] = t.views;
        t.views = (struct pc_board_views){0};
    }
    int delays[COUNT];
    pc_board_delays(&t.board, &(struct pc_cameras){COUNT, t.truth}, tracks, STRIDE, delays);
    for (int c = 0; c < COUNT; c++) {
        CHECK_NEAR(delays[c], wanted[c], 0);
        pc_board_views_free(&tracks[c]);
    }
}

/* The cameras disagree on every instant by some millimetres, as webcams do. */
static void test_jitter(void)
{
    struct trial t = {CHARUCO, 2, .truth = {camera_at(-20, 1, PLAIN), camera_at(20, 1, WIDE)}};
    for (int i = 0; i < 40; i++)
        for (int c = 0; c < t.count; c++)
            see(&t, c, 2 * i, waved(7 * i + 0.3 * pc_normal(c, i), 0, 0.25), PC_VIEW_SHARED);
    CHECK(calibrate(&t));
    pc_warnings_free(&t.warnings);
    for (int c = 0; c < t.count; c++) {
        printf("%.4f %.1f %.1f\n", t.found[c].fx / t.truth[c].fx, t.found[c].cx - t.truth[c].cx,
               t.found[c].cy - t.truth[c].cy);
        CHECK(t.errors[c].median > 3 * NOISE);
        CHECK_NEAR(t.found[c].fx / t.truth[c].fx, 1, 0.006);
        CHECK_NEAR(hypot(t.found[c].cx - t.truth[c].cx, t.found[c].cy - t.truth[c].cy), 0, 4);
    }
}

/* The camera behind would else be put nearer by the board's thickness. */
static void test_thickness(void)
{
    struct trial t = {CHARUCO, 2, .truth = {camera_at(0, 1, PLAIN), camera_at(180, 1, PLAIN)}};
    t.board.thickness = 0.02;
    for (int i = 0; i < 40; i++) {
        struct pc_placement front = waved(7 * i, 0, 0.25), back = front;
        back.position = pc_placed(front, (pc_dvec3){0, 0, t.board.thickness});
        see(&t, 0, 2 * i, front, PC_VIEW_SHARED);
        see(&t, 1, 2 * i, back, PC_VIEW_SHARED);
    }
    CHECK(calibrate(&t) && !warned(&t, "misses"));
    check_lenses(&t, 0.004);
    check_poses(&t, 0.006, 0.4);
}

static void test_bump(void)
{
    struct trial t = {CHARUCO, 2, .truth = {camera_at(-20, 1, PLAIN), camera_at(20, 1, PLAIN)}};
    for (int i = 0; i < 40; i++) {
        struct pc_placement board = waved(7 * i, 0, 0.25);
        struct pc_placement bump = {pc_drotation((pc_dvec3){0.03, 0, 0}), {0, 0.03, 0}};
        see(&t, 0, 2 * i, board, PC_VIEW_SHARED);
        see(&t, 1, 2 * i, i < 10 ? pc_chained(bump, board) : board, PC_VIEW_SHARED);
    }
    CHECK(calibrate(&t) && warned(&t, "10 of camera b's 40 views do not fit"));
    check_poses(&t, 0.006, 0.4);
}

int main(void)
{
    test_pairs();
    test_odd_cameras();
    test_jitter();
    test_thickness();
    test_bump();
    test_floor();
    test_undetermined_focal_length();
    test_delays();
}
