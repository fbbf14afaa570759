/* Tells UTF-8 from other bytes, for the writers of formats that allow nothing else. */
#pragma once

/* U+FFFD, which stands for a byte that is not text. */
#define UTF8_REPLACEMENT "\xef\xbf\xbd"

/* The bytes, 1 to 4, of the character at the start of a string; 0 where they are not well-formed UTF-8. */
int utf8_character_size(const char *text);
