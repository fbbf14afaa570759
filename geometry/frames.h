/* The three frames. Lab: z along the beam. Sector: the lab rotated about z until the sector's middle is at phi = 0.
 * Tilted: the sector frame rotated by 25 degrees about y, so that nominal wire planes have constant z.
 * All share the origin, so points and vectors turn alike. Sectors count from 0. */
#pragma once

typedef struct {
    double x, y, z;
} vec3;

#define PI 3.14159265358979323846
#define DEGREE (PI / 180)
#define TILT_DEGREES 25
#define COS_TILT 0.90630778703664996
#define SIN_TILT 0.42261826174069944

static inline double sector_cos(int sector)
{
    static const double values[] = {1, 0.5, -0.5, -1, -0.5, 0.5};
    return values[sector];
}

static inline double sector_sin(int sector)
{
    static const double values[] = {0, 1, 1, 0, -1, -1};
    return values[sector] * 0.86602540378443865;
}

static inline vec3 lab_to_sector(vec3 v, int sector)
{
    const double c = sector_cos(sector), s = sector_sin(sector);
    return (vec3){c * v.x + s * v.y, c * v.y - s * v.x, v.z};
}

static inline vec3 sector_to_lab(vec3 v, int sector)
{
    const double c = sector_cos(sector), s = sector_sin(sector);
    return (vec3){c * v.x - s * v.y, c * v.y + s * v.x, v.z};
}

static inline vec3 sector_to_tilted(vec3 v)
{
    return (vec3){COS_TILT * v.x - SIN_TILT * v.z, v.y, SIN_TILT * v.x + COS_TILT * v.z};
}

static inline vec3 tilted_to_sector(vec3 v)
{
    return (vec3){COS_TILT * v.x + SIN_TILT * v.z, v.y, COS_TILT * v.z - SIN_TILT * v.x};
}

static inline vec3 lab_to_tilted(vec3 v, int sector)
{
    return sector_to_tilted(lab_to_sector(v, sector));
}

static inline vec3 tilted_to_lab(vec3 v, int sector)
{
    return sector_to_lab(tilted_to_sector(v), sector);
}
