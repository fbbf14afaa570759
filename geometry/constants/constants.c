#include "geometry/constants/constants.h"

detector *detector_create(const detector_constants *constants, dc_error *error)
{
    detector *dc = detector_create_nominal();
    if (!dc)
        error_set(error, "out of memory");
    else if (apply_geometry(constants, dc, error) && apply_channels(constants, dc, error) &&
             apply_drift(constants, dc, error))
        return dc;
    detector_destroy(dc);
    return NULL;
}
