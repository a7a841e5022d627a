/* pc-pack: fill a mesh with spheres, as a scene of Gaussians. */
#include "base/options.h"
#include "io/mesh/medium_file.h"
#include "io/mesh/mesh_stream.h"
#include "methods/scene/pack.h"

int main(int argc, char **argv)
{
    const char *input = "-", *output = "-";
    int spheres = 72, object = 0;
    float smoothness = PC_PAPER_SMOOTHNESS;
    const struct pc_option options[] = {
        PC_INPUT(&input, "a closed mesh; of several, the first"),
        PC_INT("spheres", &spheres, 1, 20000, "how many to use at most"),
        PC_NUMBER("smoothness", &smoothness, 1e-6, 0.99,
                  "m: the share of light that passes a sphere's middle"),
        PC_INT("object", &object, 0, 99, "the number of the rigid object that they make"),
        PC_OUTPUT(&output, "a table with a row for each Gaussian"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-pack",
                                 .summary = "fill a mesh with spheres, as a scene of Gaussians",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_mesh mesh = {0};
    struct pc_medium medium = {0};
    if (pc_load_mesh(input, &mesh, &err)) {
        if (pc_pack_mesh(&mesh, spheres, pc_softness_exact(smoothness), object, &medium, &err))
            pc_save_medium(output, &medium, &err);
        else
            pc_fail_at(&err, "%s", input);
    }
    pc_medium_free(&medium);
    pc_mesh_free(&mesh);
    return pc_report(command.name, &err);
}
