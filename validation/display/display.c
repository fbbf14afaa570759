#include "validation/display/display.h"

#include "validation/display/hit_based.h"
#include "validation/display/page.h"

static bool reconstruct(const pipeline_context *context, const dc_event *event, results *rows)
{
    reco_worker *worker = reco_worker_create();
    if (!worker)
        return false;
    batch_timing timing = {0};
    const bool ok = reco_process(worker, context->reco, event, 1, rows, &timing, NULL);
    reco_worker_destroy(worker);
    return ok;
}

static bool draw(FILE *stream, scene shown, const display_request *request, display_summary *summary, dc_error *error)
{
    if (!scene_focus(&shown, request->sector, request->track, error))
        return error_prefix(error, "%s", request->path);
    draw_page(stream, &shown);
    *summary = (display_summary){.sector = shown.sector, .n_tracks = shown.n_tracks};
    return true;
}

bool display_event(FILE *stream, const pipeline_context *context, const dc_event *event, const display_request *request,
                   display_summary *summary, dc_error *error)
{
    results rows = {0};
    bool ok = reconstruct(context, event, &rows) &&
              (!request->hit_based_only || add_hit_based_detail(context->dc, &context->field, &rows));
    if (ok)
        ok = draw(stream, scene_of(request->path, context->dc, &context->field, &rows, request->hit_based_only),
                  request, summary, error);
    else
        error_set(error, "out of memory");
    results_free(&rows);
    return ok;
}
