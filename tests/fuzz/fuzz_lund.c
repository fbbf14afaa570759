#include <math.h>

#include "data/text/lund.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    dc_error error;
    lund_reader *reader = lund_open(input_as_file(bytes, size), &error);
    lund_event event;
    while (reader && lund_next(reader, &event, &error) == READ_OK)
        for (int i = 0; i < event.n_particles; i++)
            REQUIRE(isfinite(event.particles[i].px) && isfinite(event.particles[i].vz));
    lund_close(reader);
    return 0;
}
