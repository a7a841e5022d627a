/* UsdPreviewSurface materials. "unlit" gives off the texture, and "lit" has the albedo and the
 * normal map. The pictures stay where they are, and are named from the layer's folder. */
#include "apps/export/usd.h"
#include "io/file/reader.h"

static bool has_maps(const struct pc_performance *p)
{
    return p->albedo || p->normal_map;
}

const char *pc_usd_material(const struct pc_performance *p)
{
    return has_maps(p) ? "lit" : p->texture ? "unlit" : NULL;
}

bool pc_usd_is_lit(const struct pc_performance *p)
{
    return has_maps(p) || !p->texture;
}

/* Without its "./", USD would take a name for one to search for. */
static bool write_picture(struct pc_usd_stage *stage, const char *path, struct pc_error *err)
{
    struct pc_reader *file = pc_reader_open(path, err);
    const uint8_t *start = file ? pc_reader_peek(file, 4) : NULL;
    if (!start || memcmp(start, "\x89PNG", 4) != 0 || !stage->performance->first.has_uvs)
        pc_fail(err, "%s: a texture must be a PNG, for meshes with UVs", path);
    pc_reader_close(file);
    char *relative = pc_relative_path(stage->usda.out->name, path);
    char *link = pc_format("%s%s", strncmp(relative, "../", 3) == 0 ? "" : "./", relative);
    pc_usda_asset(&stage->usda, link, err);
    PC_FREE(relative, link);
    return !pc_failed(err);
}

/* A folder has a picture for each frame. */
static void write_pictures(struct pc_usd_stage *stage, const char *path, struct pc_error *err)
{
    if (!pc_is_folder(path)) {
        pc_usda_start(&stage->usda, "asset inputs:file = ");
        write_picture(stage, path, err);
        return;
    }
    pc_usda_open_samples(&stage->usda, "asset inputs:file");
    for (int frame = stage->frames.first; frame <= stage->frames.last && !pc_failed(err); frame++) {
        char *own = pc_format("%s/%06d.png", path, frame);
        pc_usda_start(&stage->usda, "%d: ", frame);
        write_picture(stage, own, err);
        free(own);
    }
    pc_usda_line(&stage->usda, "}");
}

/* A texture's shader; `input` is the surface's that it feeds, and so its name. */
static void write_texture(struct pc_usd_stage *stage, const char *material, const char *input,
                          const char *path, struct pc_error *err)
{
    struct pc_usda *usda = &stage->usda;
    bool is_normal_map = strcmp(input, "normal") == 0;
    pc_usda_line(usda, "def Shader \"%s\" {", input);
    pc_usda_line(usda, "uniform token info:id = \"UsdUVTexture\"");
    write_pictures(stage, path, err);
    pc_usda_line(usda, "token inputs:sourceColorSpace = \"%s\"", is_normal_map ? "raw" : "sRGB");
    if (is_normal_map) {
        pc_usda_line(usda, "float4 inputs:scale = (2,2,2,1)");
        pc_usda_line(usda, "float4 inputs:bias = (-1,-1,-1,0)");
    }
    pc_usda_line(usda, "token inputs:wrapS = \"repeat\"");
    pc_usda_line(usda, "token inputs:wrapT = \"repeat\"");
    pc_usda_line(usda, "float2 inputs:st.connect = </performance/materials/%s/st.outputs:result>",
                 material);
    pc_usda_line(usda, "float3 outputs:rgb");
    pc_usda_line(usda, "}");
}

/* Leaves the material open, and within it the surface's shader. */
static void open_material(struct pc_usda *usda, const char *name)
{
    pc_usda_line(usda, "def Material \"%s\" {", name);
    pc_usda_line(
        usda, "token outputs:surface.connect = </performance/materials/%s/surface.outputs:surface>",
        name);
    pc_usda_line(usda, "def Shader \"st\" {");
    pc_usda_line(usda, "uniform token info:id = \"UsdPrimvarReader_float2\"");
    pc_usda_line(usda, "string inputs:varname = \"st\"");
    pc_usda_line(usda, "float2 outputs:result");
    pc_usda_line(usda, "}");
    pc_usda_line(usda, "def Shader \"surface\" {");
    pc_usda_line(usda, "uniform token info:id = \"UsdPreviewSurface\"");
    pc_usda_line(usda, "token outputs:surface");
}

static void connect_input(struct pc_usda *usda, const char *material, const char *type,
                          const char *input)
{
    pc_usda_line(usda, "%s inputs:%s.connect = </performance/materials/%s/%s.outputs:rgb>", type,
                 input, material, input);
}

/* Black, with the refractive index of air, it reflects nothing. */
static void write_unlit(struct pc_usd_stage *stage, struct pc_error *err)
{
    struct pc_usda *usda = &stage->usda;
    open_material(usda, "unlit");
    pc_usda_line(usda, "color3f inputs:diffuseColor = (0,0,0)");
    pc_usda_line(usda, "float inputs:ior = 1");
    pc_usda_line(usda, "float inputs:roughness = 1");
    connect_input(usda, "unlit", "color3f", "emissiveColor");
    pc_usda_line(usda, "}");
    write_texture(stage, "unlit", "emissiveColor", stage->performance->texture, err);
    pc_usda_line(usda, "}");
}

static void write_lit(struct pc_usd_stage *stage, struct pc_error *err)
{
    const struct pc_performance *p = stage->performance;
    const char *colour = p->albedo ? p->albedo : p->texture;
    struct pc_usda *usda = &stage->usda;
    open_material(usda, "lit");
    pc_usda_line(usda, "float inputs:roughness = 0.7");
    if (colour)
        connect_input(usda, "lit", "color3f", "diffuseColor");
    if (p->normal_map)
        connect_input(usda, "lit", "normal3f", "normal");
    pc_usda_line(usda, "}");
    if (colour)
        write_texture(stage, "lit", "diffuseColor", colour, err);
    if (p->normal_map)
        write_texture(stage, "lit", "normal", p->normal_map, err);
    pc_usda_line(usda, "}");
}

void pc_usd_write_materials(struct pc_usd_stage *stage, struct pc_error *err)
{
    pc_usda_line(&stage->usda, "def Scope \"materials\" {");
    if (stage->performance->texture)
        write_unlit(stage, err);
    if (has_maps(stage->performance))
        write_lit(stage, err);
    pc_usda_line(&stage->usda, "}");
}
