/* Dihedral angles, self-intersections, and the two figures that count them. */
#include "mesh/crumpling.h"
#include "check.h"
#include "mesh/nearest.h"
#include "slab.h"

/* Two triangles on the x axis, with a ridge of that angle between them. */
static struct pc_mesh make_hinge(float angle)
{
    struct pc_mesh mesh = {0};
    pc_mesh_resize(&mesh, 4, 2);
    const pc_vec3 corners[] = {
        {0, 0, 0}, {1, 0, 0}, {0.3F, 1, 0}, {1.4F, -cosf(angle), -sinf(angle)}};
    PC_COPY(mesh.positions, corners, 4);
    mesh.triangles[0] = (pc_triangle){{0, 1, 2}};
    mesh.triangles[1] = (pc_triangle){{1, 0, 3}};
    return mesh;
}

static void check_gradient(const struct pc_hinge *hinge, pc_vec3 *x, unsigned short seed[3])
{
    const float step = 1e-3F;
    pc_vec3 gradient[4];
    CHECK(pc_hinge_gradient(hinge, x, gradient));
    for (int i = 0; i < 4; i++) {
        pc_vec3 *vertex = &x[hinge->vertices[i]], was = *vertex, way = random_vector(seed, 1);
        *vertex = pc_add_scaled(was, way, step);
        float ahead = pc_hinge_angle(hinge, x);
        *vertex = pc_add_scaled(was, way, -step);
        CHECK_NEAR((ahead - pc_hinge_angle(hinge, x)) / (2 * step), pc_dot(gradient[i], way), 1e-3);
        *vertex = was;
    }
}

static void test_hinges(struct pc_crumpling_meter *meter)
{
    unsigned short seed[3] = {1};
    const float angles[] = {-3, -1.6F, -1.5F, 0, 0.4F, (float)M_PI_2, 1.6F, 3};
    struct pc_hinges hinges = {0};
    for (int i = 0; i < PC_COUNT(angles); i++) {
        struct pc_mesh mesh = make_hinge(angles[i]);
        pc_find_hinges(&hinges, &mesh);
        CHECK(hinges.count == 1);
        CHECK_NEAR(pc_hinge_angle(hinges.items, mesh.positions), angles[i], 1e-6);
        check_gradient(hinges.items, mesh.positions, seed);
        CHECK(pc_measure_crumpling(meter, &mesh).folded == (fabsf(angles[i]) > 1.59F ? 100 : 0));

        pc_vec3 gradient[4];
        mesh.positions[2] = mesh.positions[0];
        CHECK(pc_hinge_angle(hinges.items, mesh.positions) == 0);
        CHECK(!pc_hinge_gradient(hinges.items, mesh.positions, gradient));
        pc_mesh_free(&mesh);
    }
    free(hinges.items);
}

static struct pc_mesh make_soup(int count, unsigned short seed[3])
{
    struct pc_mesh mesh = {0};
    pc_mesh_resize(&mesh, 3 * count, count);
    for (int t = 0; t < count; t++) {
        pc_vec3 centre = random_vector(seed, 1);
        for (int c = 0; c < 3; c++)
            mesh.positions[mesh.triangles[t].corner[c] = 3 * t + c] =
                pc_add(centre, random_vector(seed, t % 50 ? 0.2F : 1));
    }
    return mesh;
}

/* Against every pair, by another test of a segment and a triangle. */
static int count_cuts(const struct pc_mesh *soup, float max_cosine, const bool *has_moved)
{
    int count = 0;
    struct pc_nearest nearest = {0};
    for (int t = 0; t < soup->triangle_count; t++) {
        struct pc_mesh one = *soup;
        one.triangles += t, one.triangle_count = 1;
        pc_nearest_build(&nearest, &one);
        pc_vec3 normal = pc_unit(pc_triangle_normal(soup->positions, soup->triangles[t]));
        for (int v = 0; v < soup->vertex_count; v++) {
            int s = v / 3;
            pc_vec3 other = pc_unit(pc_triangle_normal(soup->positions, soup->triangles[s]));
            count += s != t && pc_dot(normal, other) <= max_cosine &&
                     (!has_moved || has_moved[3 * s] || has_moved[3 * t]) &&
                     pc_nearest_intersects(&nearest, soup->positions[v],
                                           soup->positions[3 * s + (v + 1) % 3]);
        }
    }
    pc_nearest_free(&nearest);
    return count;
}

static void test_intersections(void)
{
    struct pc_intersections found = {0};
    for (unsigned short trial = 0; trial < 8; trial++) {
        unsigned short seed[3] = {trial, 7};
        struct pc_mesh soup = make_soup(trial ? 60 * trial : 1, seed);
        float max_cosine = trial % 2 ? INFINITY : 0.2F;
        pc_intersections_prepare(&found, &soup,
                                 (struct pc_intersection_filter){max_cosine, trial > 3});
        pc_find_intersections(&found, &soup, NULL);
        CHECK(found.count == count_cuts(&soup, max_cosine, NULL) && found.count >= trial);
        for (const struct pc_intersection *cut = found.items;
             cut != NULL && cut < found.items + found.count; cut++) {
            const pc_vec3 *own = &soup.positions[3 * cut->triangle],
                          *other = &soup.positions[3 * cut->pierced];
            pc_vec3 point = pc_lerp(own[cut->corner], own[(cut->corner + 1) % 3], cut->along);
            CHECK(pc_closest_on_triangle(point, other[0], other[1], other[2]).distance_squared <
                  1e-9F);
        }

        bool *has_moved = PC_NEW(bool, soup.vertex_count);
        for (int v = 0; v < soup.vertex_count; v += 9) {
            soup.positions[v] = pc_add(soup.positions[v], random_vector(seed, 0.3F));
            has_moved[v] = true;
        }
        pc_find_intersections(&found, &soup, has_moved);
        CHECK(found.count == count_cuts(&soup, max_cosine, has_moved));
        free(has_moved);
        pc_mesh_free(&soup);
    }
    pc_intersections_free(&found);
}

/* Full clusters give what loose triangles do, but for the pairs that share a vertex. */
static void check_same_cuts(const struct pc_mesh *mesh, const struct pc_mesh *soup)
{
    struct pc_intersections whole = {0}, loose = {0};
    pc_intersections_prepare(&whole, mesh, PC_ALL_INTERSECTIONS);
    pc_intersections_prepare(&loose, soup, PC_ALL_INTERSECTIONS);
    pc_find_intersections(&whole, mesh, NULL);
    pc_find_intersections(&loose, soup, NULL);
    int apart = 0;
    for (int i = 0; i < loose.count; i++) {
        const int *a = mesh->triangles[loose.items[i].triangle].corner,
                  *b = mesh->triangles[loose.items[i].pierced].corner;
        bool shares = false;
        for (int k = 0; k < 9; k++)
            shares |= a[k / 3] == b[k % 3];
        apart += !shares;
    }
    CHECK(whole.count == apart);
    pc_intersections_free(&whole);
    pc_intersections_free(&loose);
}

/* A mesh split into single triangles, far from the origin, measures as it does whole. */
static void test_seams(struct pc_crumpling_meter *meter)
{
    unsigned short seed[3] = {2};
    struct pc_mesh mesh = make_slab((struct slab){0.05F, 0.05F, 0.015F}), soup = {0};
    for (int is_rough = 0; is_rough < 2; is_rough++) {
        for (int v = 0; v < mesh.vertex_count; v++)
            mesh.positions[v] = pc_add(mesh.positions[v],
                                       is_rough ? random_vector(seed, 0.01F) : (pc_vec3){90, 0, 0});
        pc_mesh_resize(&soup, 3 * mesh.triangle_count, mesh.triangle_count);
        for (int v = 0; v < soup.vertex_count; v++)
            soup.positions[soup.triangles[v / 3].corner[v % 3] = v] =
                mesh.positions[mesh.triangles[v / 3].corner[v % 3]];
        struct pc_crumpling whole = pc_measure_crumpling(meter, &mesh),
                            split = pc_measure_crumpling(meter, &soup);
        check_same_cuts(&mesh, &soup);
        CHECK(whole.folded == split.folded && whole.crossing == split.crossing);
        CHECK(is_rough ? whole.folded > 10 && whole.crossing > 10
                       : whole.folded == 0 && whole.crossing == 0);
    }
    pc_mesh_free(&mesh);
    pc_mesh_free(&soup);
}

/* Each triangle is in one cluster, and two clusters touch if and only if they share a vertex. */
static void test_clusters(void)
{
    struct pc_mesh mesh = make_slab((struct slab){0.02F, 0.02F, 0.015F});
    struct pc_clusters clusters = {0};
    pc_find_clusters(&clusters, &mesh, 16);
    int count = clusters.triangles.count;
    bool *holds = PC_NEW(bool, count *mesh.vertex_count);
    CHECK(clusters.triangles.start[count] == mesh.triangle_count &&
          count < mesh.triangle_count / 8);
    for (int k = 0; k < count; k++) {
        CHECK(pc_csr_row_size(&clusters.triangles, k) <= 16);
        for (int c = 3 * clusters.triangles.start[k]; c < 3 * clusters.triangles.start[k + 1]; c++)
            holds[mesh.triangles[clusters.triangles.items[c / 3]].corner[c % 3] * count + k] = true;
    }
    for (int pair = 0; pair < count * count; pair++) {
        bool shares = false;
        for (int v = 0; v < mesh.vertex_count; v++)
            shares |= holds[v * count + pair / count] && holds[v * count + pair % count];
        CHECK(shares == pc_clusters_touch(&clusters, pair / count, pair % count));
    }
    free(holds);
    pc_clusters_free(&clusters);
    pc_mesh_free(&mesh);
}

int main(void)
{
    struct pc_crumpling_meter meter = {0};
    test_hinges(&meter);
    test_clusters();
    for (enum pc_simd unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
        pc_use_simd(unit);
        test_intersections();
    }
    test_seams(&meter);
    CHECK(pc_measure_crumpling(&meter, &(struct pc_mesh){0}).crossing == 0);
    pc_crumpling_meter_free(&meter);
}
