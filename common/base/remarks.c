#include "base/remarks.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/memory.h"

void pc_tame_text(char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == '\x7f')
            *text = '?';
}

void pc_remark(struct pc_remarks *remarks, const char *format, ...)
{
    if (!remarks)
        return;
    char *line;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&line, format, arguments) < 0)
        pc_out_of_memory();
    va_end(arguments);
    pc_tame_text(line);
    for (int i = 0; i < remarks->count; i++)
        if (strcmp(remarks->lines[i], line) == 0) {
            free(line);
            return;
        }
    PC_RESERVE(remarks->lines, remarks->count + 1);
    remarks->lines[remarks->count++] = line;
}

void pc_remarks_report(struct pc_remarks *remarks, const char *tool, const struct pc_error *err)
{
    for (int i = 0; i < remarks->count && !pc_failed(err); i++)
        fprintf(stderr, "%s: warning: %s\n", tool, remarks->lines[i]);
    pc_remarks_free(remarks);
}

void pc_remarks_free(struct pc_remarks *remarks)
{
    for (int i = 0; i < remarks->count; i++)
        free(remarks->lines[i]);
    free(remarks->lines);
    *remarks = (struct pc_remarks){0};
}
