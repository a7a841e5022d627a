/* The detector, on boards drawn through known cameras. With the arguments DEGREES FIRST COUNT it
 * writes a camera's pictures of a waved board instead, for the tools' tests. */
#include "board_scene.h"
#include "camera/aruco.h"
#include "check.h"
#include "methods/corners/detector.h"

struct finding {
    int count;
    enum pc_view_use use;
    float error; /* RMS, in pixels */
};

static struct finding find(const struct pc_board *board, const struct pc_board *sought,
                           struct pc_camera camera, struct pc_placement placement,
                           struct exposure exposure)
{
    struct pc_image picture = {0};
    struct pc_board_detector detector = {0};
    struct pc_board_view view = {0};
    photograph(board, &camera, placement, exposure, &picture);
    pc_image_to_rgb(&picture);
    pc_detect_board(&detector, sought, &picture, &view);
    struct finding found = {view.count, view.use, INFINITY};
    struct pc_placement in_camera = pc_chained(
        (struct pc_placement){pc_drotation(pc_widened(pc_rodrigues(camera.camera_from_world))),
                              pc_widened(camera.translation)},
        placement);
    for (int symmetry = 0; symmetry < pc_board_symmetry_count(board); symmetry++)
        if (pc_board_looks_alike(board, symmetry))
            found.error = pc_minf(pc_board_pose_error(board, &camera, &view, symmetry, in_camera),
                                  found.error);
    printf("%d corners, %.3f px\n", found.count, found.error);
    pc_board_detector_free(&detector);
    pc_image_free(&picture);
    free(view.corners);
    return found;
}

static void finds_whole(const struct pc_board *board, struct pc_camera camera,
                        struct pc_placement placement, struct exposure exposure, float tolerance)
{
    struct finding found = find(board, board, camera, placement, exposure);
    CHECK(found.count == pc_board_corner_count(board) && found.use == PC_VIEW_SHARED);
    CHECK(found.error < tolerance);
}

/* Each tolerance is about twice the largest error that was seen in its cases. */
static void test_whole_boards(void)
{
    struct pc_camera near = camera_at(0, 1, PLAIN), fisheye = camera_at(0, 0.3F, FISHEYE);
    struct pc_placement tilted = board_at((pc_dvec3){0.1, 0, 0}, 20, (pc_dvec3){0.4, 0, 2.5});
    struct pc_placement aside = board_at((pc_dvec3){0.25, 0, 0.05}, -35, (pc_dvec3){0, 0, 0.3});
    struct exposure sharp = {.blur = 1}, blurred = {.blur = 18}; /* a sigma of 3 pixels */
    for (int i = 0; i < 2; i++) {
        const struct pc_board *board = i ? &CHESSBOARD : &CHARUCO;
        finds_whole(board, near, tilted, sharp, 0.06F);
        finds_whole(board, near, tilted, blurred, 0.16F);
        finds_whole(board, near, board_at((pc_dvec3){0}, 68, (pc_dvec3){0, 0, 0.2}), sharp, 0.05F);
        finds_whole(board, camera_at(0, i ? 2.8F : 1.7F, PLAIN), tilted, sharp, 0.05F);
        finds_whole(board, camera_at(0, 0.5F, WIDE), board_at((pc_dvec3){0}, 10, (pc_dvec3){0}),
                    sharp, 0.05F);
        finds_whole(board, fisheye, aside, sharp, 0.2F);
    }
    struct exposure inverted = {.is_inverted = true, .blur = 1};
    finds_whole(&CHARUCO, near, tilted, inverted, 0.06F);
    finds_whole(&CHARUCO, camera_at(180, 1, PLAIN), tilted, sharp, 0.06F);
    finds_whole(&CHARUCO, camera_at(180, 1, PLAIN), tilted, inverted, 0.06F);
    for (int bits = 5; bits <= PC_ARUCO_MOST_BITS; bits++)
        finds_whole(&(struct pc_board){4, 6, 0.07, 0.05, .marker_bits = bits}, near, tilted, sharp,
                    0.06F);
}

static void test_parts(void)
{
    struct pc_camera camera = camera_at(0, 0.8F, PLAIN);
    struct pc_placement middle = board_at((pc_dvec3){0}, 10, (pc_dvec3){0});
    struct pc_placement at_edge = board_at((pc_dvec3){0.42, 0, 0}, 0, (pc_dvec3){0, 0, 0.1});
    struct exposure sharp = {.blur = 1}, behind_bar = {.blur = 1, .hidden = {335, 0, 25, 480}};
    struct finding found = find(&CHARUCO, &CHARUCO, camera, at_edge, sharp);
    CHECK(found.count >= 8 && found.count <= 14 && found.error < 0.06F);
    found = find(&CHARUCO, &CHARUCO, camera, middle, behind_bar);
    CHECK(found.count == 20 && found.error < 0.06F);
    found = find(&CHESSBOARD, &CHESSBOARD, camera, middle,
                 (struct exposure){.blur = 1, .hidden = {300, 210, 45, 45}});
    CHECK(found.count < 28 && found.use == PC_VIEW_SHARED && found.error < 0.1F);
    at_edge.position.x = 0.36;
    found = find(&CHESSBOARD, &CHESSBOARD, camera, at_edge, sharp);
    CHECK(found.count >= 12 && found.use == PC_VIEW_PART);
}

static void test_other_boards(void)
{
    struct pc_camera camera = camera_at(0, 0.8F, PLAIN);
    struct pc_placement middle = board_at((pc_dvec3){0}, 10, (pc_dvec3){0});
    struct exposure sharp = {.blur = 1};
    struct pc_board other_markers = CHARUCO, smaller = {7, 4, .square = 0.05},
                    on_its_side = CHARUCO;
    other_markers.marker_bits = 5;
    on_its_side.across = CHARUCO.down, on_its_side.down = CHARUCO.across;
    CHECK(find(&CHARUCO, &other_markers, camera, middle, sharp).count == 0);
    CHECK(find(&CHARUCO, &on_its_side, camera, middle, sharp).count == 0);
    CHECK(find(&CHESSBOARD, &CHARUCO, camera, middle, sharp).count == 0);
    CHECK(find(&CHESSBOARD, &smaller, camera, middle, sharp).count == 0);
}

static void test_markers(void)
{
    /* The first of 4x4 has the rows 1011, 0101, 0011 and 0010. */
    CHECK(pc_aruco_marker(4, 0) == 0x4CAD);
    for (int bits = PC_ARUCO_LEAST_BITS; bits <= PC_ARUCO_MOST_BITS; bits++)
        for (int id = 1; id < PC_ARUCO_MARKERS; id++)
            CHECK(pc_aruco_marker(bits, id) >> bits * bits == 0 &&
                  __builtin_popcountll(pc_aruco_marker(bits, id) ^ pc_aruco_marker(bits, id - 1)) >=
                      2);
    struct pc_board even = {4, 4, 1, 0.5, .marker_bits = 4};
    CHECK(pc_board_marker(&even, 1, 0, false) == 0 && pc_board_marker(&even, 0, 1, false) == 2);
    CHECK(pc_board_marker(&even, 0, 0, true) == 0 && pc_board_marker(&even, 0, 3, true) < 0);
}

static void film(double degrees, double first, int count)
{
    struct pc_camera whole = camera_at(degrees, 0.9F, PLAIN),
                     camera = pc_camera_resized(&whole, 400, 300);
    struct pc_image picture = {0};
    for (int frame = 0; frame < count; frame++) {
        photograph(&CHARUCO, &camera, waved(2 * (first + frame), 0, 0.15),
                   (struct exposure){.blur = 1}, &picture);
        printf("P5\n%d %d\n255\n", camera.width, camera.height);
        CHECK(fwrite(picture.pixels, pc_image_bytes(&picture), 1, stdout) == 1);
    }
    pc_image_free(&picture);
}

int main(int argc, char **argv)
{
    if (argc == 4) {
        film(strtod(argv[1], NULL), strtod(argv[2], NULL), (int)strtol(argv[3], NULL, 10));
        return 0;
    }
    test_markers();
    test_whole_boards();
    test_parts();
    test_other_boards();
}
