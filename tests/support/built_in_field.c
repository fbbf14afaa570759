#include "tests/support/built_in_field.h"

#include <stddef.h>

#include "bfield/magnets.h"

int built_in_field_setup(void **state)
{
    dc_error error;
    *state = magnets_create(NULL, NULL, &error);
    return *state ? 0 : 1;
}

int built_in_field_teardown(void **state)
{
    magnets_destroy(*state);
    return 0;
}
