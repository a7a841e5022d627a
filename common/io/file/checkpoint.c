#include "io/file/checkpoint.h"

#include <inttypes.h>

#include "base/digest.h"
#include "base/memory.h"
#include "base/text.h"
#include "io/file/reader.h"
#include "io/file/writer.h"

void pc_checkpoint_add(struct pc_checkpoint *checkpoint, void *data, size_t size)
{
    PC_RESERVE(checkpoint->parts, checkpoint->count + 1);
    checkpoint->parts[checkpoint->count++] = (struct pc_checkpoint_part){data, size};
}

void pc_checkpoint_extend(struct pc_checkpoint *checkpoint)
{
    checkpoint->older_count = checkpoint->count;
}

void pc_checkpoint_free(struct pc_checkpoint *checkpoint)
{
    free(checkpoint->parts);
    checkpoint->parts = NULL;
    checkpoint->count = 0;
}

static size_t total_size(const struct pc_checkpoint *checkpoint)
{
    size_t size = 0;
    for (int i = 0; i < checkpoint->count; i++)
        size += checkpoint->parts[i].size;
    return size;
}

static uint64_t digest_of(const struct pc_checkpoint *checkpoint)
{
    uint64_t digest = PC_EMPTY_DIGEST;
    for (int i = 0; i < checkpoint->count; i++)
        digest = pc_digest(digest, checkpoint->parts[i].data, checkpoint->parts[i].size);
    return digest;
}

bool pc_save_checkpoint(const char *path, const struct pc_checkpoint *checkpoint, int frame,
                        struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open(path, err);
    if (!writer)
        return false;
    pc_print(writer, "%s %d %d %zu %016" PRIx64 "\n", checkpoint->name, checkpoint->version, frame,
             total_size(checkpoint), digest_of(checkpoint));
    for (int i = 0; i < checkpoint->count; i++)
        pc_write(writer, checkpoint->parts[i].data, checkpoint->parts[i].size);
    return pc_writer_finish(writer, err);
}

static bool read_checkpoint(struct pc_reader *reader, const struct pc_checkpoint *checkpoint,
                            int *frame, struct pc_error *err)
{
    char *line = pc_reader_line(reader), *words[5];
    int version, count = line ? pc_split_words(line, words, 5) : 0;
    double size;
    if (count < 4 || count > 5 || strcmp(words[0], checkpoint->name) != 0 ||
        !pc_parse_int(words[1], &version) || !pc_parse_int(words[2], frame) || *frame < 0 ||
        *frame > PC_MAX_FRAME || !pc_parse_double(words[3], &size))
        return pc_fail(err, "this is not a state of the kind %s", checkpoint->name);
    if (version != checkpoint->version)
        return pc_fail(err, "a state of version %d needs %s perfcap", version,
                       version > checkpoint->version ? "a later" : "an earlier");
    struct pc_checkpoint older = {.count = checkpoint->older_count, .parts = checkpoint->parts};
    if (older.count > 0 && size == (double)total_size(&older))
        checkpoint = &older;
    if (size != (double)total_size(checkpoint))
        return pc_fail(err, "it was saved with other cameras, another subject or another method");
    uint64_t digest = count == 5 ? strtoull(words[4], NULL, 16) : 0;
    for (int i = 0; i < checkpoint->count; i++) {
        const uint8_t *bytes = pc_reader_take(reader, checkpoint->parts[i].size);
        if (!bytes && checkpoint->parts[i].size)
            return pc_reader_cut_short(reader, "the state", err);
        pc_copy_bytes(checkpoint->parts[i].data, bytes, checkpoint->parts[i].size);
    }
    if (pc_reader_peek(reader, 1) || (count == 5 && digest != digest_of(checkpoint)))
        return pc_fail(err, "the state is damaged: its bytes are not those that were saved");
    return true;
}

bool pc_load_checkpoint(const char *path, const struct pc_checkpoint *checkpoint, int *frame,
                        struct pc_error *err)
{
    struct pc_reader *reader = pc_reader_open(path, err);
    bool read = reader && (read_checkpoint(reader, checkpoint, frame, err) ||
                           pc_fail_at(err, "%s", reader->name));
    pc_reader_close(reader);
    return read;
}
