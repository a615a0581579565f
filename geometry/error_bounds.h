/* The constants that exact answers depend on. README.md derives each, and none may be tuned. */
#ifndef GEOMETRY_ERROR_BOUNDS_H
#define GEOMETRY_ERROR_BOUNDS_H

/* Two computed squared distances that differ by more than these factors are in their true order. */
#define SURELY_ABOVE (1 + 0x1p-47)
#define SURELY_BELOW (1 - 0x1p-47)

/* The same for two ranks, whose lowest ten bits have been replaced. See query/join/README.md. */
#define RANK_MARGIN (1 + 0x1p-40)

/* Covers the roundings in a sum of a few distances, or in a distance from a capsule. */
#define DISTANCE_SLACK 0x1p-44

/* The errors of the orientation, in-circle and pruning-circle formulas, relative to their terms. */
#define TURN_ERROR 0x1p-50
#define IN_CIRCLE_ERROR 0x1p-49
#define CLEARANCE_ERROR 0x1p-48
#define CIRCLE_BOX_ERROR 0x1p-47

/* The error of a bisector test in floats, relative to the probe's size, and the sizes allowed. */
#define PROBE_ERROR 0x1p-19
#define SMALLEST_PROBE 0x1p-60
#define LARGEST_PROBE 0x1p60

/* Measuring chords in place of arcs changes a RANN bisector test by at most this times |u|^4. */
#define ARC_ERROR 0.19

/* Rounding to unit vectors lengthens a chord by at most this. */
#define UNIT_VECTOR_ERROR 0x1p-48

/* On the sphere, sectors ignore facilities within this chord (1.3 m) of the query. */
#define NEAREST_FOR_SECTORS 2e-7

/* On the sphere, a user is placed in a sector only within this chord of the query. */
#define LONGEST_FOR_SECTORS 1.0

/* This factor covers the roundings in RANN's nearest-neighbour bound. */
#define NN_BOUND_ABOVE (1 + 0x1p-40)

#endif
