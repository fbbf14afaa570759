/* The coil models as maps, computed when the program was built. Their nodes are read-only pages of the executable:
 * they cost nothing until they are read, and are never freed. */
#pragma once

#include "bfield/map.h"

field_map built_in_torus(void);
field_map built_in_solenoid(void);

/* Takes the pages that have been read out of the process's memory. The maps stay valid, because a page comes back from
 * the executable when it is read again. */
void built_in_release_pages(void);
