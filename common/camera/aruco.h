/* The markers of OpenCV's ArUco dictionaries, 4x4 to 7x7 (Garrido-Jurado and others, 2016). Those
 * of 50, 100 and 250 markers are the beginnings of those of 1000. */
#pragma once

#include <stdint.h>

enum { PC_ARUCO_LEAST_BITS = 4, PC_ARUCO_MOST_BITS = 7, PC_ARUCO_MARKERS = 1000 };

/* Bit (row * bits + column) is set where the marker is white. */
uint64_t pc_aruco_marker(int bits, int id);
