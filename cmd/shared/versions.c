#include "cmd/shared/versions.h"

#include <string.h>

#include "reco/pipeline/parts.h"

void warn_of_mixed_versions(const attribute_list *attributes, const char *prefix, const char *path, FILE *stream)
{
    char versions[128];
    if (!part_mixes_versions(attributes, versions, sizeof versions))
        return;
    fprintf(stream,
            "%s%s mixes results from different versions of dcreco (%s), whose tracks and defaults differ; for "
            "uniform results, reconstruct all its events with one version\n",
            prefix, path, versions);
    if (!strstr(versions, "1.0.0"))
        return;
    fprintf(stream,
            "%sversion 1.0.0 did not record the content of maps and constants, so only their paths were compared\n",
            prefix);
    if (strcmp(attributes_text(attributes, "ccdb", "none"), "none"))
        fprintf(stream,
                "%sfor beam runs, version 1.0.0 read the geometry in CCDB with older conventions, which can bias its "
                "momenta by nearly 1 %%; see docs/upgrading.md\n",
                prefix);
}
