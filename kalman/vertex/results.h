/* What the vertex kernels give: tracks and pairs of tracks in the lab frame. Units: cm and GeV.
 * Each list is declared for one track, with `real` a float, and in the kernels for a vector of tracks. */
#pragma once

/* A vertex within this many cm of the target counts as near it, so the default target stands for any within this
 * distance of z = 0. */
enum { TARGET_LEEWAY = 25 };

enum { N_LAB = 6, N_LAB_PACKED = N_LAB * (N_LAB + 1) / 2 };

/* A track at its closest approach to the beam line. */
#define LAB_TRACK_OF(real)                                                                                             \
    struct {                                                                                                           \
        real position[3], momentum[3];                                                                                 \
        real p_err, charge;                                                                                            \
        real cov[N_LAB_PACKED]; /* of the position and the momentum */                                                 \
    }
typedef LAB_TRACK_OF(float) lab_track;

#define LAB_DESCRIPTION_OF(real, track)                                                                                \
    struct {                                                                                                           \
        track free, constrained; /* to cross the beam line */                                                          \
        real constraint_chi2;                                                                                          \
    }
typedef LAB_DESCRIPTION_OF(float, lab_track) lab_description;

/* The point at which two tracks meet. */
#define PAIR_VERTEX_OF(real)                                                                                           \
    struct {                                                                                                           \
        real position[3], cov[6];                                                                                      \
        real momenta[2][3];                                                                                            \
        real distance; /* between the tracks before the fit, at their closest */                                       \
        real chi2;     /* with one degree of freedom; infinite where no vertex was found */                            \
    }
typedef PAIR_VERTEX_OF(float) pair_vertex;

struct vertex_fit;

typedef struct {
    const struct vertex_fit *tracks[2];
    pair_vertex vertex;
} pair_fit;
