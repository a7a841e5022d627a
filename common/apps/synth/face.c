/* The numbers in this file are modelled by eye, in metres from the middle of the head. */
#include "apps/synth/face.h"

#include "math/matrix.h"
#include "math/smoothstep.h"

static const pc_vec3 RADII = {0.078F, 0.115F, 0.085F};
static const float WIDEST = 1.05F, HIGHEST = 0.85F; /* in radians from straight ahead */
static const float MOUTH_HEIGHT = -0.04F, EYE_HEIGHT = 0.028F, EYE_ASIDE = 0.03F;

static float bump(pc_vec3 p, float x, float y, float width, float height)
{
    return expf(-pc_square((fabsf(p.x) - x) / width) - pc_square((p.y - y) / height));
}

static pc_vec3 rest_position(float across, float up)
{
    pc_vec3 p = {RADII.x * sinf(across) * cosf(up), RADII.y * sinf(up),
                 RADII.z * cosf(across) * cosf(up)};
    p.z += 0.018F * bump(p, 0, -0.004F, 0.014F, 0.022F) +
           0.005F * bump(p, 0, MOUTH_HEIGHT, 0.025F, 0.012F) +
           0.006F * bump(p, 0, -0.075F, 0.022F, 0.015F) -
           0.006F * bump(p, EYE_ASIDE, EYE_HEIGHT, 0.017F, 0.012F);
    return p;
}

/* Each hole is one row of cells. */
static bool is_hole(pc_vec3 low, pc_vec3 high)
{
    float aside = fabsf(low.x + high.x) / 2;
    return (low.y <= MOUTH_HEIGHT && high.y > MOUTH_HEIGHT && aside < 0.022F) ||
           (low.y <= EYE_HEIGHT && high.y > EYE_HEIGHT && fabsf(aside - EYE_ASIDE) < 0.012F);
}

void pc_face_build(struct pc_mesh *mesh, float edge)
{
    int columns = (int)(2 * WIDEST * RADII.x / edge) + 2,
        rows = (int)(2 * HIGHEST * RADII.y / edge) + 2;
    pc_mesh_resize(mesh, columns * rows, 2 * columns * rows);
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++)
            mesh->positions[j * columns + i] =
                rest_position(WIDEST * (2 * (float)i / (float)(columns - 1) - 1),
                              HIGHEST * (2 * (float)j / (float)(rows - 1) - 1));
    mesh->triangle_count = 0;
    for (int v = 0; v < columns * (rows - 1); v++) {
        if (v % columns == columns - 1 ||
            is_hole(mesh->positions[v], mesh->positions[v + columns + 1]))
            continue;
        mesh->triangles[mesh->triangle_count++] = (pc_triangle){{v, v + 1, v + columns + 1}};
        mesh->triangles[mesh->triangle_count++] = (pc_triangle){{v, v + columns + 1, v + columns}};
    }
}

/* From 0 to 1 and back, in that many seconds. */
static float pulse(float time, float period)
{
    return pc_square(sinf(PC_PI * time / period));
}

/* The lips part at once; the cheeks beside them stretch. */
static float jaw_weight(pc_vec3 p)
{
    float blend = 1e-5F + 0.045F * pc_smoothstep(0.004F, 0.05F, fabsf(p.x));
    return pc_smoothstep(MOUTH_HEIGHT + blend, MOUTH_HEIGHT - blend, p.y);
}

static pc_vec3 with_expression(pc_vec3 p, float time)
{
    const pc_vec3 hinge = {0, 0, -0.02F};
    float smile = pulse(time, 1.9F) * bump(p, 0.03F, MOUTH_HEIGHT, 0.022F, 0.025F);
    float brow = pulse(time, 1.3F) * bump(p, 0.028F, 0.055F, 0.035F, 0.02F);
    float lid = p.y > EYE_HEIGHT
                    ? powf(pulse(time, 1.1F), 8) * bump(p, EYE_ASIDE, EYE_HEIGHT, 0.009F, 0.01F)
                    : 0;
    pc_vec3 moved =
        pc_add(p, (pc_vec3){0.007F * smile * pc_clampf(p.x / 0.02F, -1, 1),
                            0.005F * smile + 0.006F * brow - 0.003F * lid, -0.002F * smile});
    pc_mat3 jaw = pc_rotation((pc_vec3){0.11F * pulse(time, 0.7F) * jaw_weight(p), 0, 0});
    return pc_add(hinge, pc_apply(jaw, pc_sub(moved, hinge)));
}

void pc_face_pose(const struct pc_mesh *rest, float time, pc_vec3 *positions)
{
    pc_mat3 turn = pc_rotation(
        (pc_vec3){0.06F * sinf(3.1F * time), 0.16F * sinf(2.3F * time), 0.04F * sinf(1.7F * time)});
    pc_vec3 place =
        pc_add(PC_FACE_PLACE, (pc_vec3){0.012F * sinf(2.9F * time), 0.005F * sinf(3.7F * time),
                                        0.01F * sinf(1.3F * time)});
    for (int v = 0; v < rest->vertex_count; v++)
        positions[v] = pc_add(place, pc_apply(turn, with_expression(rest->positions[v], time)));
}
