/* Ray casting into a scan from each camera, through its z-buffer. */
#pragma once

#include "camera/cameras.h"
#include "render/raster.h"

/* Starts zeroed. */
struct pc_scan_view {
    const struct pc_cameras *cameras;
    const struct pc_mesh *surface; /* NULL if there is no scan */
    struct pc_mesh splats;         /* a triangle for each point, if the scan has no others */
    struct pc_raster *rasters;
};

struct pc_scan_hit {
    pc_vec3 point, normal; /* the normal faces the camera */
    float behind;          /* how far the given point lies behind this one, along the ray */
};

/* The scan is a mesh, points with normals, or NULL. It must stay unchanged while it is viewed. */
void pc_scan_view_rasterise(struct pc_scan_view *view, const struct pc_cameras *cameras,
                            const struct pc_mesh *scan);
void pc_scan_view_free(struct pc_scan_view *view);

/* `projected` is the point in that camera. False at a hole. */
bool pc_scan_view_hit(const struct pc_scan_view *view, int camera, pc_vec3 point, pc_vec3 projected,
                      struct pc_scan_hit *hit);

/* A point-to-plane residual. */
struct pc_scan_residual {
    pc_vec3 normal; /* of the scan */
    float length;   /* from the point to the scan, along that */
    float weight;   /* 0 if there is none */
};

static inline struct pc_scan_residual pc_scan_residual_of(struct pc_scan_hit hit, pc_vec3 point,
                                                          float weight)
{
    return (struct pc_scan_residual){hit.normal, pc_dot(hit.normal, pc_sub(hit.point, point)),
                                     weight};
}
