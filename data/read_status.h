/* What a call that reads the next line, row or event of a file returns. */
#pragma once

typedef enum {
    READ_OK,
    READ_END,    /* nothing is left */
    READ_FAILED, /* the dc_error says why; the reader can only be closed */
    READ_LOSS,   /* HIPO only: damaged input was skipped, and reading can go on */
} read_status;
