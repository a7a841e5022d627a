#include "io/camera/convention.h"

void pc_convert_pose(struct pc_exact_camera *camera, enum pc_convention convention)
{
    if (convention == PC_OUR_CONVENTION)
        return;
    pc_dmat3 r = pc_drotation(camera->rotation);
    pc_dvec3 centre =
        convention & PC_CAMERA_TO_WORLD ? camera->translation : pc_exact_centre(camera);
    if (convention & PC_CAMERA_TO_WORLD)
        r = pc_dtranspose(r);
    if (convention & PC_OPENGL_AXES)
        r = (pc_dmat3){r.x, pc_dscale(r.y, -1), pc_dscale(r.z, -1)};
    if (convention & PC_MIRRORED_WORLD) { /* the world's z changes sign, and so does all of P */
        r = (pc_dmat3){{-r.x.x, -r.x.y, r.x.z}, {-r.y.x, -r.y.y, r.y.z}, {-r.z.x, -r.z.y, r.z.z}};
        centre.z = -centre.z;
    }
    pc_exact_place(camera, r, centre);
}
