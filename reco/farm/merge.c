#include "reco/farm/merge.h"

#include "reco/farm/merge_plan.h"

static bool copy_part(h5_output *output, const char *path, bool (*should_stop)(void), dc_error *error)
{
    h5_reader *reader = h5_reader_open(path, error);
    const bool ok = reader && h5_output_copy(output, reader, should_stop, error);
    h5_reader_close(reader);
    return ok;
}

bool merge_parts(h5_output *output, const output_file *file, char *const *paths, int n_paths, bool (*should_stop)(void),
                 dc_error *error)
{
    merge_plan plan;
    bool ok = merge_plan_make(&plan, paths, n_paths, &output->attributes, error) &&
              h5_output_start(output, output_file_temporary_path(file), output_file_path(file), error);
    for (int i = 0; ok && i < plan.n_parts; i++)
        ok = copy_part(output, plan.parts[i].path, should_stop, error);
    merge_plan_free(&plan);
    if (!ok)
        return false;
    part_end(&output->attributes, false, 0);
    return h5_output_finish(output, &(pipeline_totals){0}, error);
}
