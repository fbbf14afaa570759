#include "bfield/built_in.h"

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the generator stores little-endian floats");

/* The assembler includes the 14 MB at once, whereas the compiler would need many seconds for an array of that size. */
__asm__(".pushsection .rodata\n"
        ".balign 64\n"
        ".globl dcreco_built_in_nodes\n"
        ".hidden dcreco_built_in_nodes\n"
        "dcreco_built_in_nodes:\n"
        ".incbin \"" DCRECO_BUILT_IN_NODES "\"\n"
        ".popsection\n");

extern float dcreco_built_in_nodes[];

field_map built_in_torus(void)
{
    return (field_map){BUILT_IN_TORUS_GRID, dcreco_built_in_nodes};
}

field_map built_in_solenoid(void)
{
    return (field_map){BUILT_IN_SOLENOID_GRID, dcreco_built_in_nodes + 3 * map_node_count(&BUILT_IN_TORUS_GRID)};
}

void built_in_release_pages(void)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t n_nodes = map_node_count(&BUILT_IN_TORUS_GRID) + map_node_count(&BUILT_IN_SOLENOID_GRID);
    const size_t size = 3 * n_nodes * sizeof(float), before_page = -(uintptr_t)dcreco_built_in_nodes % page;
    /* If this fails, the pages merely stay. */
    (void)madvise((char *)dcreco_built_in_nodes + before_page, (size - before_page) / page * page, MADV_DONTNEED);
}
