/* How runs are cut into chunks, and the spool that lets a tracker go backwards. */
#include "base/memory.h"
#include "check.h"
#include "driver/chunks.h"
#include "io/file/spool.h"

static void check_chunk(const struct pc_chunk *chunk, int origin, const struct pc_repairs *repairs)
{
    struct pc_span own = chunk->frames;
    int start = chunk->backwards ? own.last : own.first, step = chunk->backwards ? -1 : 1;
    CHECK(own.first / PC_CHUNK_FRAMES == own.last / PC_CHUNK_FRAMES);
    CHECK(chunk->backwards ? own.last < origin : own.first >= origin);
    for (int frame = own.first; frame <= own.last; frame++)
        CHECK(pc_find_repair(repairs, frame) == (frame == start ? chunk->repair : NULL));
    CHECK(!chunk->from == (chunk->repair || start == origin || start == origin - 1));
    CHECK(chunk->run_on >= own.last && (!chunk->backwards || chunk->run_on == own.last));
    for (int frame = own.last + 1; frame <= chunk->run_on; frame++)
        CHECK(!pc_find_repair(repairs, frame));
    if (!chunk->from) {
        CHECK(chunk->piece.first == own.first && chunk->piece.last == own.last);
        return;
    }
    CHECK(chunk->from->backwards == chunk->backwards);
    CHECK(pc_span_holds(chunk->fade, start - step));
    for (int frame = chunk->piece.first; frame <= chunk->piece.last; frame++)
        CHECK(pc_span_holds(own, frame) != pc_span_holds(chunk->from->frames, frame));
    for (int frame = chunk->fade.first; frame <= chunk->fade.last; frame++)
        CHECK(pc_span_holds(chunk->piece, frame) && !pc_span_holds(own, frame));
}

static void every_frame_is_reached_once(void)
{
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 2000; trial++) {
        int first = (int)(nrand48(seed) % 120), count = 1 + (int)(nrand48(seed) % 160);
        int origin = first + (int)(nrand48(seed) % count);
        struct pc_repair items[4];
        struct pc_repairs repairs = {.items = items};
        for (int i = 0; i < PC_COUNT(items); i++) {
            int frame = first + (int)(nrand48(seed) % count);
            if (frame != origin && !pc_find_repair(&repairs, frame))
                items[repairs.count++] = (struct pc_repair){.frame = frame};
        }
        struct pc_chunks chunks =
            pc_cut_chunks((struct pc_span){first, first + count - 1}, origin, &repairs);
        int next = first;
        for (int i = 0; i < chunks.count; i++) {
            CHECK(chunks.items[i].frames.first == next);
            for (; next <= chunks.items[i].frames.last; next++)
                CHECK(pc_chunk_of(&chunks, next) == i);
            check_chunk(&chunks.items[i], origin, &repairs);
        }
        CHECK(next == first + count);
        free(chunks.items);
    }
}

static void spool_gives_back_last_first(void)
{
    struct pc_spool spool = {0};
    struct pc_error err = {0};
    struct pc_image_set views = {0};
    struct pc_mesh mesh = {0};
    pc_image_set_shape(&views, 1);
    for (int size = 0; size < 4; size++) {
        mesh.frame = views.frame = size;
        mesh.has_colours = size % 2;
        pc_mesh_resize(&mesh, size, 0);
        pc_fill_bytes(mesh.positions, 0, (size_t)size * sizeof(pc_vec3));
        pc_fill_bytes(mesh.colours, size, (size_t)(mesh.has_colours * size) * sizeof(pc_colour));
        pc_image_shape_window(views.images, PC_MASK, 9, 9, (struct pc_window){1, size, size, 2});
        pc_fill_bytes(views.images->pixels, size, pc_image_bytes(views.images));
        CHECK(pc_spool_push_mesh(&spool, &mesh, &err) && pc_spool_push_views(&spool, &views, &err));
    }
    for (int size = 3; size >= 0; size--) {
        CHECK(pc_spool_pop_views(&spool, &views, &err) && pc_spool_pop_mesh(&spool, &mesh, &err));
        CHECK(views.frame == size && views.images->window.top == size);
        CHECK(!size || *pc_pixel(views.images, size, size + 1) == size);
        CHECK(mesh.frame == size && mesh.vertex_count == size && mesh.has_colours == size % 2);
        CHECK(!mesh.has_colours || mesh.colours[size - 1].blue == size);
    }
    CHECK(!pc_spool_pop_mesh(&spool, &mesh, &err) && !pc_failed(&err));
    pc_spool_free(&spool);
    pc_image_set_free(&views);
    pc_mesh_free(&mesh);
}

int main(void)
{
    every_frame_is_reached_once();
    spool_gives_back_last_first();
}
