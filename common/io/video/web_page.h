/* A web page in one file, with its style, data and script inside. */
#pragma once

#include <jansson.h>

#include "camera/camera.h"
#include "image/image.h"

/* PC_EMBED(name, PC_FILE("a.js") PC_FILE("b.js")) has the assembler read files into one string. */
#define PC_FILE(path) ".incbin \"" path "\"\n"
#define PC_EMBED(name, files)                                                                      \
    __asm__(".pushsection .rodata\n.globl " #name "\n" #name ":\n" files                           \
            ".byte 0\n.popsection\n");                                                             \
    extern const char name[] /* NOLINT(bugprone-macro-parentheses): a declaration */

/* The HTML has comments that say "style", "data" and "script", in that order. */
struct pc_web_page {
    const char *html, *style, *script;
};

bool pc_write_web_page(const char *path, struct pc_web_page page, const json_t *data,
                       struct pc_error *err);

json_t *pc_vector_json(pc_vec3 v);
json_t *pc_camera_json(const struct pc_camera *camera);

/* Base64 after a prefix. */
json_t *pc_bytes_json(const char *prefix, const void *bytes, size_t size);

/* The same of an RGB picture as JPEG, with a quantiser from 2, the finest, to 31. */
json_t *pc_jpeg_json(const char *prefix, const struct pc_image *picture, int quantiser,
                     struct pc_error *err);
