/* A line "perfcap-track VERSION FRAME PATCHES COLOURS", then little-endian floats: the last frame's
 * poses and those of the frame before, each a rotation by rows and a centre; then the colours of
 * the coarse and the fine surfels, if they are known. */
#include "track/state.h"

#include "base/memory.h"
#include "io/reader.h"
#include "io/writer.h"

static const char MAGIC[] = "perfcap-track";
enum { VERSION = 1 };

static int surfel_count(const struct pc_track_state *state)
{
    int count = 0;
    for (int level = 0; level < PC_TRACK_LEVELS; level++)
        count += state->models[level].count;
    return count;
}

bool pc_save_track_state(const char *path, const struct pc_track_state *state, struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open(path, err);
    if (!writer)
        return false;
    size_t size = (size_t)state->patch_count * sizeof *state->poses;
    pc_print(writer, "%s %d %d %d %d\n", MAGIC, VERSION, state->frame, state->patch_count,
             state->knows_colours ? surfel_count(state) : 0);
    pc_write(writer, state->poses, size);
    pc_write(writer, state->earlier_poses, size);
    for (int level = 0; state->knows_colours && level < PC_TRACK_LEVELS; level++)
        for (int s = 0; s < state->models[level].count; s++)
            pc_write(writer, &state->models[level].rest[s].colour, sizeof(pc_vec3));
    return pc_writer_finish(writer, err);
}

static bool read_poses(struct pc_reader *reader, struct pc_patch_pose *poses, int count,
                       struct pc_error *err)
{
    const uint8_t *bytes = pc_reader_take(reader, (size_t)count * sizeof *poses);
    if (!bytes)
        return pc_reader_cut_short(reader, "the poses", err);
    PC_COPY(poses, bytes, count);
    for (int k = 0; k < count; k++) {
        pc_mat3 r = poses[k].rotation;
        if (!pc_is_finite(poses[k].centre) || !(fabsf(pc_dot(r.x, pc_cross(r.y, r.z)) - 1) < 0.01F))
            return pc_fail(err, "the pose of patch %d is damaged", k);
    }
    return true;
}

static bool read_colours(struct pc_reader *reader, struct pc_track_state *state,
                         struct pc_error *err)
{
    for (int level = 0; state->knows_colours && level < PC_TRACK_LEVELS; level++)
        for (int s = 0; s < state->models[level].count; s++) {
            const uint8_t *bytes = pc_reader_take(reader, sizeof(pc_vec3));
            if (!bytes)
                return pc_reader_cut_short(reader, "the colours", err);
            PC_COPY(&state->models[level].rest[s].colour, bytes, 1);
        }
    return true;
}

static bool read_state(struct pc_reader *reader, struct pc_track_state *state, struct pc_error *err)
{
    char *line = pc_reader_line(reader), *words[5];
    int version, count, colours;
    if (!line || pc_split_words(line, words, 5) != 5 || strcmp(words[0], MAGIC) != 0 ||
        !pc_parse_int(words[1], &version) || !pc_parse_int(words[2], &state->frame) ||
        !pc_parse_int(words[3], &count) || !pc_parse_int(words[4], &colours))
        return pc_fail(err, "this is not a state that pc-track saved");
    if (version != VERSION)
        return pc_fail(err, "a state of version %d needs a later perfcap", version);
    if (count != state->patch_count || (colours && colours != surfel_count(state)))
        return pc_fail(err, "it was saved with another template or patch radius");
    state->knows_colours = colours > 0;
    return read_poses(reader, state->poses, count, err) &&
           read_poses(reader, state->earlier_poses, count, err) && read_colours(reader, state, err);
}

bool pc_load_track_state(const char *path, struct pc_track_state *state, struct pc_error *err)
{
    struct pc_reader *reader = pc_reader_open(path, err);
    bool read = reader && (read_state(reader, state, err) || pc_fail_at(err, "%s", reader->name));
    pc_reader_close(reader);
    return read;
}
