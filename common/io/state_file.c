#include "io/state_file.h"

#include "base/memory.h"
#include "base/text.h"
#include "io/reader.h"
#include "io/writer.h"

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

static size_t total_size(const struct pc_state *state)
{
    size_t size = 0;
    for (int i = 0; i < state->count; i++)
        size += state->parts[i].size;
    return size;
}

bool pc_save_state(const char *path, const struct pc_state *state, int frame, struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open(path, err);
    if (!writer)
        return false;
    pc_print(writer, "%s %d %d %zu\n", state->name, state->version, frame, total_size(state));
    for (int i = 0; i < state->count; i++)
        pc_write(writer, state->parts[i].data, state->parts[i].size);
    return pc_writer_finish(writer, err);
}

static bool read_state(struct pc_reader *reader, const struct pc_state *state, int *frame,
                       struct pc_error *err)
{
    char *line = pc_reader_line(reader), *words[4];
    int version;
    double size;
    if (!line || pc_split_words(line, words, 4) != 4 || strcmp(words[0], state->name) != 0 ||
        !pc_parse_int(words[1], &version) || !pc_parse_int(words[2], frame) || *frame < 0 ||
        *frame > PC_MAX_FRAME || !pc_parse_double(words[3], &size))
        return pc_fail(err, "this is not a state of the kind %s", state->name);
    if (version != state->version)
        return pc_fail(err, "a state of version %d needs a later perfcap", version);
    if (size != (double)total_size(state))
        return pc_fail(err, "it was saved with other cameras, another subject or another method");
    for (int i = 0; i < state->count; i++) {
        const uint8_t *bytes = pc_reader_take(reader, state->parts[i].size);
        if (!bytes && state->parts[i].size)
            return pc_reader_cut_short(reader, "the state", err);
        pc_copy_bytes(state->parts[i].data, bytes, state->parts[i].size);
    }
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
