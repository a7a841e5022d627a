/* What is written comes back, and what is cut short is refused. Writes in the current folder. */
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "check.h"
#include "image/mask.h"
#include "io/camera/calibration.h"
#include "io/image/image_sink.h"
#include "io/image/image_stream.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"

enum { HEIGHT = 6 };

static bool in_subject(int width, int x, int y)
{
    return x >= width / 3 && y >= 2 && y < HEIGHT - 1 && (x * x + y) % 3 != 1;
}

static void check_mask(const struct pc_image *mask, int width)
{
    CHECK(mask->full_width == width && mask->full_height == HEIGHT);
    for (int i = 0; i < width * HEIGHT; i++)
        CHECK(pc_mask_at(mask, i % width, i / width) == in_subject(width, i % width, i / width));
}

static void draw_mask(struct pc_image *mask, int width)
{
    pc_image_shape(mask, PC_MASK, width, HEIGHT);
    for (int i = 0; i < width * HEIGHT; i++)
        mask->pixels[i] = in_subject(width, i % width, i / width) ? 255 : 0;
}

static void check_packing(int width)
{
    struct pc_image mask = {0};
    uint8_t bits[HEIGHT * 16];
    draw_mask(&mask, width);
    for (int way = 0; way < 4; way++) {
        pc_mask_pack(&mask, way & 1, bits);
        PC_ZERO(mask.pixels, pc_image_bytes(&mask));
        pc_mask_unpack(&mask, bits, way & 1, way & 2);
        check_mask(&mask, width);
        pc_mask_crop(&mask);
        CHECK(mask.window.top >= 2 && mask.window.left >= width / 3);
        pc_mask_uncrop(&mask);
        check_mask(&mask, width);
    }
    pc_image_free(&mask);
}

/* Takes a byte off the file. False once there is none to take. */
static bool shorten(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && about.st_size > 0 && truncate(path, about.st_size - 1) == 0;
}

static void check_complaint(const struct pc_error *err, const char *path)
{
    CHECK(pc_failed(err) && strstr(err->message, path) && !strchr(err->message, '\n'));
}

static void check_picture_file(const char *path, enum pc_pixel_kind kind)
{
    struct pc_error err = {0};
    struct pc_image given = {0}, found = {0};
    draw_mask(&given, 21);
    pc_mask_crop(&given);
    given.kind = kind == PC_MASK ? PC_MASK : PC_GREY;
    if (kind == PC_RGB)
        pc_image_to_rgb(&given);
    for (size_t i = 0; kind != PC_MASK && i < pc_image_bytes(&given); i++)
        given.pixels[i] = (uint8_t)(i * 37 + 10);
    pc_image_label(&given, 12, "left");
    struct pc_image_sink *sink = pc_image_sink_open(path, &err);
    CHECK(sink && pc_write_views(sink, &(struct pc_image_set){12, 1, &given}, &err));
    pc_image_sink_finish(sink, &err);
    bool whole = true;
    do {
        err = (struct pc_error){0};
        struct pc_image_stream *in = pc_image_stream_open(path, PC_AS_STORED, PC_ALL_FRAMES, &err);
        CHECK(pc_read_image(in, &found, &err) == whole);
        pc_image_stream_close(in);
        if (whole) {
            CHECK(found.kind == kind && found.frame == 12 && strcmp(found.camera, "left") == 0);
            CHECK(found.full_width == 21 &&
                  !memcmp(&found.window, &given.window, sizeof found.window));
            CHECK(!memcmp(found.pixels, given.pixels, pc_image_bytes(&given)));
        } else {
            check_complaint(&err, path);
        }
        whole = false;
    } while (shorten(path));
    pc_image_free(&given);
    pc_image_free(&found);
}

static void write_file(const char *path, const void *bytes, size_t size)
{
    struct pc_error err = {0};
    struct pc_writer *writer = pc_writer_open(path, &err);
    pc_write(writer, bytes, size);
    CHECK(pc_writer_finish(writer, &err));
}

#define WRITE(path, literal) write_file(path, literal, sizeof(literal) - 1)

/* Each file holds one quad, whose UVs are its x and y. */
static void check_quad(const char *path, struct pc_mesh *mesh)
{
    static const pc_vec3 corners[] = {{0, 0, -2}, {1, 0, -2}, {1, 1, -2}, {0, 1, -2}};
    static const int fan[] = {0, 1, 2, 0, 2, 3};
    struct pc_error err = {0};
    CHECK(pc_load_mesh(path, mesh, &err));
    CHECK(mesh->vertex_count == 4 && mesh->triangle_count == 2 && mesh->has_uvs);
    for (int i = 0; i < 6; i++) {
        CHECK(mesh->triangles[i / 3].corner[i % 3] == fan[i]);
        CHECK(pc_distance(mesh->positions[fan[i]], corners[fan[i]]) == 0);
        CHECK(mesh->uvs[i].x == corners[fan[i]].x && mesh->uvs[i].y == corners[fan[i]].y);
    }
}

static void check_refused(const char *path, const char *cause)
{
    struct pc_error err = {0};
    struct pc_mesh mesh = {0};
    CHECK(!pc_load_mesh(path, &mesh, &err) && strstr(err.message, cause));
    check_complaint(&err, path);
    pc_mesh_free(&mesh);
}

#define HEADER(format, more, list)                                                                 \
    "ply\nformat " format " 1.0\nelement vertex 4\nproperty char x\nproperty char y\nproperty "    \
    "short z\nproperty uchar s\nproperty uchar t\n" more                                           \
    "element face 1\nproperty list uchar ushort " list "\nend_header\n"
#define VERTICES "0 0 -2 0 0\n1 0 -2 1 0\n1 1 -2 1 1\n0 1 -2 0 1\n"

static void check_mesh_files(void)
{
    struct pc_mesh mesh = {0};
    WRITE("quad.obj", "v 0 0 -2\r\nv 1 0 -2\nv 1 1 -2\nv 0 1 -2 # last\nvt 0 1\nvt 1 1\nvt 1 0\nvt "
                      "0 0\nf 1/4 2/3/1 -2/2 -1/-4");
    WRITE("big.ply", HEADER("binary_big_endian", "",
                            "vertex_index") "\0\0\377\376\0\0\1\0\377\376\1\0\1\1\377\376\1\1\0\1"
                                            "\377\376\0\1\4\0\0\0\1\0\2\0\3");
    WRITE("little.ply", HEADER("binary_little_endian", "",
                               "vertex_indices") "\0\0\376\377\0\0\1\0\376\377\1\0\1\1\376\377\1\1"
                                                 "\0\1\376\377\0\1\4\0\0\1\0\2\0\3\0");
    WRITE("text.ply", HEADER("ascii", "property float nx\nproperty float ny\nproperty float nz\n",
                             "vertex_indices") "0 0 -2 0 0 0 0 4\n1 0 -2 1 0 0 0 0\n1 1 -2 1 1 0 "
                                               "0 1\n0 1 -2 0 1 0 0 1\n4 0 1 2 3");
    check_quad("quad.obj", &mesh);
    check_quad("text.ply", &mesh);
    struct pc_error err = {0};
    struct pc_writer *writer = pc_writer_open("ours.ply", &err);
    CHECK(pc_write_mesh(writer, &mesh, &err) && pc_writer_finish(writer, &err));
    const char *const paths[] = {"text.ply", "big.ply", "little.ply", "ours.ply"};
    for (int i = 0; i < PC_COUNT(paths); i++) {
        check_quad(paths[i], &mesh);
        while (shorten(paths[i]))
            check_refused(paths[i], "");
    }
    CHECK(mesh.has_normals && mesh.normals[0].z == 1 && pc_length(mesh.normals[1]) == 0);
    pc_mesh_free(&mesh);

    WRITE("bad.ply", HEADER("ascii", "", "vertex_indices") VERTICES "3 0 1 4\n");
    check_refused("bad.ply", "vertex 4");
    WRITE("bad.ply", HEADER("ascii", "", "vertex_indices") VERTICES "3 0 1 2.5\n");
    check_refused("bad.ply", "vertex 2.5");
    WRITE("bad.ply", HEADER("ascii", "", "vertex_indices") VERTICES "3 1 2 \0\0\0");
    check_refused("bad.ply", "not a number");
    WRITE("bad.ply", HEADER("ascii", "", "corners") VERTICES "3 0 1 2\n");
    check_refused("bad.ply", "no list named vertex_indices");
    WRITE("bad.obj", "v 0 0 0\nf 1 2 3\n");
    check_refused("bad.obj", "vertex 2");
    WRITE("bad.obj", "");
    check_refused("bad.obj", "no vertices");
}

static void check_calibration(void)
{
    struct pc_error err = {0};
    WRITE("rig.txt",
          "\xef\xbb\xbf# columns in any order\r\nName height width fx fy cx cy skew k1 k2 p1 p2 k3 "
          "rx ry rz tx ty tz\r\n\r\na\t48 64 90 91 31 23 2 -.1 .02 .003 .004 .005 .6 .7 .8 1 2 3");
    for (int pass = 0; pass < 2; pass++) {
        struct pc_cameras cameras;
        CHECK(pc_read_calibration("rig.txt", NULL, &cameras, &err) && cameras.count == 1);
        const struct pc_camera *c = cameras.items;
        CHECK(c->width == 64 && c->height == 48 && c->fx == 90 && c->fy == 91 && c->cx == 31);
        CHECK(c->cy == 23 && c->skew == 2 && c->k1 == -.1F && c->k2 == .02F && c->k3 == .005F);
        CHECK(c->p1 == .003F && c->p2 == .004F &&
              pc_distance(c->translation, (pc_vec3){1, 2, 3}) == 0);
        CHECK_NEAR(pc_distance(pc_rodrigues(c->camera_from_world), (pc_vec3){.6F, .7F, .8F}), 0,
                   1e-6);
        struct pc_writer *writer = pc_writer_open("rig.txt", &err);
        pc_write_calibration(writer, &cameras);
        CHECK(pc_writer_finish(writer, &err));
        pc_cameras_free(&cameras);
    }
    CHECK(shorten("rig.txt")); /* the last line needs no newline */
    while (shorten("rig.txt")) {
        struct pc_cameras cameras;
        err = (struct pc_error){0};
        pc_read_calibration("rig.txt", NULL, &cameras, &err);
        check_complaint(&err, "rig.txt");
        pc_cameras_free(&cameras);
    }
}

int main(void)
{
    for (int width = 1; width <= 67; width++)
        check_packing(width);
    check_mesh_files();
    check_calibration();
    for (int kind = PC_MASK; kind <= PC_RGB; kind++) {
        check_picture_file("picture.pnm", (enum pc_pixel_kind)kind);
        check_picture_file("picture.tif", (enum pc_pixel_kind)kind);
    }
}
