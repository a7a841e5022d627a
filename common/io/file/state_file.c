#include "io/file/state_file.h"

#include <inttypes.h>

#include "base/digest.h"
#include "base/memory.h"
#include "base/text.h"
#include "io/file/reader.h"
#include "io/file/writer.h"

void pc_state_add(struct pc_state *state, void *data, size_t size)
{
    PC_RESERVE(state->parts, state->count + 1);
    state->parts[state->count++] = (struct pc_state_part){data, size};
}

void pc_state_free(struct pc_state *state)
{
    free(state->parts);
    state->parts = NULL;
    state->count = 0;
}

bool pc_check_next_frame(int last, int step, int frame, struct pc_error *err)
{
    return last < 0 || frame == last + step ||
           pc_fail(err, "frame %d does not follow frame %d, where tracking stopped", frame, last);
}

static size_t total_size(const struct pc_state *state)
{
    size_t size = 0;
    for (int i = 0; i < state->count; i++)
        size += state->parts[i].size;
    return size;
}

static uint64_t digest_of(const struct pc_state *state)
{
    uint64_t digest = PC_EMPTY_DIGEST;
    for (int i = 0; i < state->count; i++)
        digest = pc_digest(digest, state->parts[i].data, state->parts[i].size);
    return digest;
}

bool pc_save_state(const char *path, const struct pc_state *state, int frame, struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open(path, err);
    if (!writer)
        return false;
    pc_print(writer, "%s %d %d %zu %016" PRIx64 "\n", state->name, state->version, frame,
             total_size(state), digest_of(state));
    for (int i = 0; i < state->count; i++)
        pc_write(writer, state->parts[i].data, state->parts[i].size);
    return pc_writer_finish(writer, err);
}

static bool read_state(struct pc_reader *reader, const struct pc_state *state, int *frame,
                       struct pc_error *err)
{
    char *line = pc_reader_line(reader), *words[5];
    int version, count = line ? pc_split_words(line, words, 5) : 0;
    double size;
    if (count < 4 || count > 5 || strcmp(words[0], state->name) != 0 ||
        !pc_parse_int(words[1], &version) || !pc_parse_int(words[2], frame) || *frame < 0 ||
        *frame > PC_MAX_FRAME || !pc_parse_double(words[3], &size))
        return pc_fail(err, "this is not a state of the kind %s", state->name);
    if (version != state->version)
        return pc_fail(err, "a state of version %d needs %s perfcap", version,
                       version > state->version ? "a later" : "an earlier");
    if (size != (double)total_size(state))
        return pc_fail(err, "it was saved with other cameras, another subject or another method");
    uint64_t digest = count == 5 ? strtoull(words[4], NULL, 16) : 0;
    for (int i = 0; i < state->count; i++) {
        const uint8_t *bytes = pc_reader_take(reader, state->parts[i].size);
        if (!bytes && state->parts[i].size)
            return pc_reader_cut_short(reader, "the state", err);
        pc_copy_bytes(state->parts[i].data, bytes, state->parts[i].size);
    }
    if (pc_reader_peek(reader, 1) || (count == 5 && digest != digest_of(state)))
        return pc_fail(err, "the state is damaged: its bytes are not those that were saved");
    return true;
}

bool pc_load_state(const char *path, const struct pc_state *state, int *frame, struct pc_error *err)
{
    struct pc_reader *reader = pc_reader_open(path, err);
    bool read =
        reader && (read_state(reader, state, frame, err) || pc_fail_at(err, "%s", reader->name));
    pc_reader_close(reader);
    return read;
}
