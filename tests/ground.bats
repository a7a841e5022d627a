load common

@test "projection agrees with OpenCV, its Jacobian and its inverse, and does not fold back" {
    unit camera
}

@test "rotations, the exponential and the sparse solver give known values" {
    unit algebra
}

@test "robust weights, PCG and the twist system give known values" {
    unit solve
}

@test "every operation in lanes gives the bytes of plain C" {
    unit lanes
}

@test "the z-buffer agrees with ray casting, on every vector unit" {
    unit raster
}

@test "masks, meshes, pictures and calibrations round-trip, and are refused if cut at any byte" {
    unit formats
}

@test "bilinear sampling and exposure gains give known values" {
    unit image
}
