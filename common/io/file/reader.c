#include "io/file/reader.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

enum { FIRST_CAPACITY = 1 << 16, LONGEST_LINE = 1 << 20 };

struct pc_reader *pc_reader_open(const char *path, struct pc_error *err)
{
    bool standard = strcmp(path, "-") == 0;
    if (standard && isatty(STDIN_FILENO)) {
        pc_fail_usage(err, "standard input is a terminal; pipe data in, or see --help");
        return NULL;
    }
    int descriptor = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (descriptor >= 0 && fstat(descriptor, &status) == 0 && S_ISDIR(status.st_mode)) {
        close(descriptor);
        descriptor = -1;
        errno = EISDIR;
    }
    if (descriptor < 0) {
        pc_fail(err, "%s: %s", path, strerror(errno));
        return NULL;
    }
    struct pc_reader *reader = PC_NEW(struct pc_reader, 1);
    reader->name = pc_format("%s", standard ? "standard input" : path);
    reader->descriptor = descriptor;
    reader->capacity = FIRST_CAPACITY;
    PC_RESERVE(reader->buffer, reader->capacity);
    return reader;
}

void pc_reader_close(struct pc_reader *reader)
{
    if (!reader)
        return;
    close(reader->descriptor);
    PC_FREE(reader->name, reader->buffer, reader->line, reader);
}

void pc_reader_drain(struct pc_reader *reader)
{
    struct stat status;
    if (reader && fstat(reader->descriptor, &status) == 0 && S_ISFIFO(status.st_mode))
        while (pc_reader_peek(reader, 1))
            reader->at = reader->end;
}

bool pc_reader_fill(struct pc_reader *reader, size_t count)
{
    memmove(reader->buffer, reader->buffer + reader->at, reader->end - reader->at);
    reader->end -= reader->at;
    reader->at = 0;
    while (reader->end < count) {
        if (reader->end == reader->capacity) {
            reader->capacity *= 2;
            PC_RESERVE(reader->buffer, reader->capacity);
        }
        ssize_t got =
            read(reader->descriptor, reader->buffer + reader->end, reader->capacity - reader->end);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            reader->failure = errno;
        if (got <= 0)
            return false;
        reader->end += (size_t)got;
    }
    return true;
}

char *pc_reader_line(struct pc_reader *reader)
{
    size_t length = 0;
    bool more;
    while ((more = reader->at + length < reader->end || pc_reader_fill(reader, length + 1)) &&
           reader->buffer[reader->at + length] != '\n' && length < LONGEST_LINE)
        length++;
    if (!more && length == 0)
        return NULL;
    PC_RESERVE(reader->line, length + 1);
    PC_COPY(reader->line, reader->buffer + reader->at, length);
    reader->at += length + (more && reader->buffer[reader->at + length] == '\n');
    length -= length > 0 && reader->line[length - 1] == '\r';
    reader->line[length] = '\0';
    return reader->line;
}

bool pc_reader_at_end(struct pc_reader *reader)
{
    const uint8_t *next;
    while ((next = pc_reader_peek(reader, 1)) && isspace(*next))
        reader->at++;
    return !next && !reader->failure;
}

bool pc_reader_cut_short(const struct pc_reader *reader, const char *what, struct pc_error *err)
{
    if (reader->failure)
        return pc_fail(err, "cannot read %s: %s", what, strerror(reader->failure));
    return pc_fail_as(err, PC_ERROR_TRUNCATED, "cut short in %s", what);
}
