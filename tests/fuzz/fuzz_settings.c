/* The first byte picks the cut that @ stands for. */
#include "reco/engines/settings_file.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    size_t count = 0;
    const cut_description *table = cut_table(&count);
    reco_cuts cuts = reco_default_settings().cuts;
    dc_error error;
    if (size == 0 ||
        !settings_file_read(input_with_word(bytes + 1, size - 1, table[*bytes % count].name), &cuts, &error))
        return 0;
    for (const cut_description *cut = table; cut < table + count; cut++) {
        const void *field = (const char *)&cuts + cut->offset;
        const float value = cut->is_integer ? (float)*(const int *)field : *(const float *)field;
        REQUIRE(value >= (float)cut->min && value <= (float)cut->max);
    }
    return 0;
}
