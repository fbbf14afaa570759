/* Group fixtures for CMocka, which give every test the built-in maps: `const magnets *maps = *state`. */
#pragma once

int built_in_field_setup(void **state);
int built_in_field_teardown(void **state);
