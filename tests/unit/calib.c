/* Random rigs through every writer and back, and tilted ones stood upright. */
#include "apps/synth/room.h"
#include "base/memory.h"
#include "check.h"
#include "io/camera/calibration.h"
#include "io/camera/convention.h"
#include "io/camera/export.h"
#include "io/camera/formats.h"
#include "io/camera/level.h"
#include "math/noise.h"

enum { TRIALS = 24, CAMERAS = 6 };

static pc_dvec3 random_vector(uint32_t key, double size)
{
    return (pc_dvec3){size * pc_signed_uniform(key, 0), size * pc_signed_uniform(key, 1),
                      size * pc_signed_uniform(key, 2)};
}

/* The generator's ring, which stands on the floor y = 0. */
static struct pc_exact_cameras make_rig(uint32_t key, enum pc_lens_model model)
{
    struct pc_cameras ring;
    struct pc_exact_cameras cameras = {0};
    pc_room_ring(key, CAMERAS, 800, 600, 2.2F, 1, &ring);
    pc_room_change_lenses(model, &ring);
    for (int c = 0; c < ring.count; c++) {
        struct pc_exact_camera camera = pc_exact_of(&ring.items[c]);
        camera.skew = 0;
        CHECK(pc_exact_add(&cameras, &camera, &(struct pc_error){0}));
    }
    pc_cameras_free(&ring);
    return cameras;
}

static void check_same(const struct pc_exact_cameras *a, const char *path)
{
    struct pc_import b = {0};
    CHECK(pc_import_calibration(path, &b, &(struct pc_error){0}) && b.cameras.count == a->count);
    for (int c = 0; c < a->count; c++) {
        const struct pc_exact_camera *p = &a->items[c], *q = &b.cameras.items[c];
        CHECK(!strcmp(p->name, q->name) && p->height == q->height &&
              p->is_fisheye == q->is_fisheye);
        const double gaps[] = {
            p->fx - q->fx,
            p->fy - q->fy,
            p->cx - q->cx,
            p->cy - q->cy,
            p->k1 - q->k1,
            p->k2 - q->k2,
            p->k3 - q->k3,
            p->k4 - q->k4,
            p->k5 - q->k5,
            p->p1 - q->p1,
            p->p2 - q->p2,
            pc_dlength(pc_dadd_scaled(pc_exact_centre(p), pc_exact_centre(q), -1)),
            pc_dlength(pc_drodrigues(pc_dmultiply(pc_drotation(p->rotation),
                                                  pc_dtranspose(pc_drotation(q->rotation)))))};
        for (int i = 0; i < PC_COUNT(gaps); i++)
            CHECK_NEAR(gaps[i], 0, 1e-6); /* fifteen digits, at the Earth's radius */
    }
    pc_import_free(&b);
}

static void check_round_trips(int trial)
{
    enum pc_lens_model model = (enum pc_lens_model)(trial % 3);
    struct pc_exact_cameras cameras = make_rig((uint32_t)trial, model);
    pc_exact_transform(&cameras, 1, pc_drotation(random_vector(pc_hash(1, trial), 2)),
                       random_vector(pc_hash(2, trial), 6e6));
    cameras.items[0].rotation = (pc_dvec3){trial % 2 ? M_PI : 0, 0, 0};
    struct pc_error err = {0};
    struct pc_writer *out = pc_writer_open_text("rig.txt", &err);
    pc_write_exact_calibration(out, &cameras);
    char *folder = pc_format("colmap%d", trial);
    CHECK(pc_writer_finish(out, &err) && pc_export_colmap(folder, &cameras, NULL, &err));
    check_same(&cameras, "rig.txt");
    check_same(&cameras, folder);
    CHECK(pc_export_nerf("transforms.json", &cameras, NULL, &err) == (model != PC_LENS_RATIONAL));
    if (model != PC_LENS_RATIONAL)
        check_same(&cameras, "transforms.json");
    PC_FREE(folder, cameras.items);
}

/* With skew, and times a factor of either sign. */
static void check_projection(uint32_t key)
{
    pc_dmat3 k = {{900, 3, 400}, {0, 910, 300}, {0, 0, 1}},
             r = pc_drotation(random_vector(key, 1.7));
    pc_dmat3 m = pc_dmultiply(k, r);
    pc_dvec3 t = random_vector(key + 1, 5), last = pc_dapply(k, t);
    double p[12] = {m.x.x, m.x.y,  m.x.z, last.x, m.y.x, m.y.y,
                    m.y.z, last.y, m.z.x, m.z.y,  m.z.z, last.z};
    for (int i = 0; i < 12; i++)
        p[i] *= key % 2 ? -0.01 : 70;
    struct pc_exact_camera camera = {0};
    CHECK(pc_set_projection(&camera, p, &(struct pc_error){0}));
    CHECK_NEAR(fabs(camera.fx - 900) + fabs(camera.skew - 3) + fabs(camera.cy - 300), 0, 1e-9);
    CHECK_NEAR(pc_dlength(pc_dadd_scaled(camera.rotation, random_vector(key, 1.7), -1)), 0, 1e-12);
    CHECK_NEAR(pc_dlength(pc_dadd_scaled(camera.translation, t, -1)), 0, 1e-12);
}

enum clue { ORIGIN, HEIGHT, SUBJECT, POINTS, NOTHING };

static void check_level(int trial)
{
    enum clue clue = (enum clue)(trial % 5);
    struct pc_exact_cameras upright = make_rig((uint32_t)trial, PC_LENS_ORDINARY);
    struct pc_warnings warnings = {0};
    struct pc_import import = {.warnings = &warnings,
                               .cameras = make_rig((uint32_t)trial, PC_LENS_ORDINARY)};
    pc_dmat3 tilt = pc_drotation(random_vector(pc_hash(3, trial), 2));
    pc_dvec3 shift = clue == ORIGIN ? (pc_dvec3){0} : pc_dapply(tilt, (pc_dvec3){3, -20, 1});
    pc_exact_transform(&import.cameras, 1, tilt, shift);

    enum { POINT_COUNT = 300 };
    pc_vec3 subject[POINT_COUNT];
    import.points = PC_NEW(pc_dvec3, POINT_COUNT);
    for (int i = 0; i < POINT_COUNT; i++) {
        pc_dvec3 point = random_vector(pc_hash(4, i), clue == SUBJECT ? 0.3 : 3);
        point.y = i % 3 ? fabs(point.y) : 0;
        import.points[i] = pc_dadd_scaled(shift, pc_dapply(tilt, point), 1);
        subject[i] = pc_narrowed(import.points[i]);
    }
    import.point_count = clue == POINTS ? POINT_COUNT : 0;
    struct pc_floor_hints hints = {clue == HEIGHT ? 1 : -1, pc_exact_centre(&upright.items[1]).y,
                                   clue == SUBJECT ? POINT_COUNT : 0, subject, 0};
    pc_level(&import, &hints, (pc_vec3){0, 0, 1});
    for (int c = 0; c < CAMERAS; c++)
        CHECK_NEAR(pc_exact_centre(&import.cameras.items[c]).z,
                   pc_exact_centre(&upright.items[c]).y, clue == NOTHING ? 0.1 : 0.01);
    CHECK(warnings.count == (clue == NOTHING));
    pc_warnings_free(&warnings);
    pc_import_free(&import);
    free(upright.items);
}

/* A mirrored world's matrix, once split and converted, shows the mirrored point where it was. */
static void check_mirror(void)
{
    const double p[12] = {500, 0, -320, 1280, 0, 510, -240, 1470, 0, 0, -1, 4};
    struct pc_exact_camera exact = {.width = 640, .height = 480};
    CHECK(pc_set_projection(&exact, p, &(struct pc_error){0}));
    pc_convert_pose(&exact, PC_MIRRORED_WORLD);
    struct pc_camera camera = pc_exact_rounded(&exact, (pc_dvec3){0});
    CHECK_NEAR(pc_distance(pc_project(&camera, (pc_vec3){1, 0, 1}), (pc_vec3){420, 342, 5}), 0,
               1e-3);
}

int main(void)
{
    for (int trial = 0; trial < TRIALS; trial++) {
        check_round_trips(trial);
        check_projection(pc_hash(5, trial));
        check_level(trial);
    }
    check_mirror();
}
