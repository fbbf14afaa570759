/* What must be known to compare with a part that release 1.0.0 wrote. Such a part records neither the content of its
 * maps and constants, nor which of its settings were the defaults. */
#pragma once

#include "data/attributes.h"

bool is_from_first_release(const attribute_list *attributes);

/* Whether a setting of such a part has the value that was the default then. */
bool was_default_in_first_release(const attribute *setting);
