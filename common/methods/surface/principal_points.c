/* A camera's slide s, across its line of sight, minimises  sum over borders w (n . s - gap)^2.
 * Adding one vector t to the subject and taking it from every slide changes nothing in the
 * pictures, so t is chosen to make the slides as short as they can be. */
#include "methods/surface/principal_points.h"

static pc_vec3 middle_of(const struct pc_mesh *mesh)
{
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    return pc_box_middle(box);
}

static pc_mat3 across(const struct pc_camera *camera, pc_vec3 point)
{
    pc_vec3 visibility = pc_unit(pc_sub(point, camera->centre));
    return pc_add_outer(PC_IDENTITY, visibility, pc_scale(visibility, -1));
}

static pc_vec3 slide_left(const struct pc_borders *borders, const pc_vec3 *positions)
{
    const float least = 100, doubt = 0.02F; /* keep a short or one-sided outline from deciding */
    const float trusted_steps = 3;
    pc_mat3 curvature = {0};
    pc_vec3 pull = {0}, slide = {0};
    for (const struct pc_border *b = borders->items; b < borders->items + borders->count; b++) {
        float gap = pc_border_gap(b, positions);
        float weight = b->weight / (1 + pc_square(gap / (trusted_steps * borders->step)));
        curvature = pc_add_outer(curvature, pc_scale(b->direction, weight), b->direction);
        pull = pc_add_scaled(pull, b->direction, weight * gap);
    }
    float trace = curvature.x.x + curvature.y.y + curvature.z.z;
    pc_solve3(pc_mat3_add_scaled(curvature, PC_IDENTITY, least + doubt * trace), pull, &slide);
    return slide;
}

void pc_aim_cameras(struct pc_cameras *cameras, const struct pc_cameras *given,
                    const struct pc_borders *borders, const struct pc_mesh *fitted, float share)
{
    const float slack = 0.01F; /* for two cameras that face each other */
    pc_vec3 middle = middle_of(fitted), slides[PC_MAX_CAMERAS], sum = {0}, common = {0};
    pc_mat3 spans = pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, slack);
    for (int c = 0; c < cameras->count; c++) {
        if (!borders[c].count)
            continue;
        pc_vec3 shown = pc_project(&cameras->items[c], middle);
        pc_vec3 so_far = pc_sub(pc_unproject(&given->items[c], shown), middle);
        pc_mat3 plane = across(&cameras->items[c], middle);
        slides[c] = pc_apply(
            plane, pc_add_scaled(so_far, slide_left(&borders[c], fitted->positions), share));
        sum = pc_add(sum, slides[c]);
        spans = pc_mat3_add_scaled(spans, plane, 1);
    }
    pc_solve3(spans, sum, &common);
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &given->items[c];
        if (!borders[c].count || pc_camera_local(camera, middle).z <= 0)
            continue;
        pc_vec3 moved = pc_apply(pc_project_jacobian(camera, middle), pc_sub(slides[c], common));
        cameras->items[c].cx = camera->cx + moved.x;
        cameras->items[c].cy = camera->cy + moved.y;
    }
}

struct pc_misaim pc_worst_misaim(const struct pc_cameras *cameras, const struct pc_cameras *given,
                                 const struct pc_mesh *subject)
{
    struct pc_misaim worst = {0};
    pc_vec3 middle = middle_of(subject);
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *now = &cameras->items[c], *was = &given->items[c];
        float pixels = hypotf(now->cx - was->cx, now->cy - was->cy);
        float metres = pixels * pc_distance(middle, was->centre) / pc_camera_focal(was);
        if (metres > worst.metres)
            worst = (struct pc_misaim){c, pixels, metres};
    }
    return worst;
}
