/* Runs a source of events through the engines on several threads, and passes the rows on in the order of the input.
 *
 * The unit of work is a parcel, which is usually one HIPO record (data/input/event_source.h defines it). Each thread
 * takes a parcel, reads and decompresses it, and reconstructs its events batch by batch. The rows go into a slot of a
 * ring. Whichever thread finds that the oldest slot is complete commits it, which means handing it to the output.
 * Only the taking and the committing are done by one thread at a time, and the size of the ring limits the memory.
 * The calling thread is one of the workers.
 *
 * cmd/shared/reco_job.h sets all this up from a command line. */
#pragma once

#include "reco/pipeline/job.h"

/* Slots are numbered below this. A parcel keeps its slot from its first batch until its commit. */
int pipeline_slot_count(int threads);

typedef enum { PIPELINE_DONE, PIPELINE_STOPPED, PIPELINE_FAILED } pipeline_end;

/* Sets `totals` to those of the parcels committed. */
pipeline_end pipeline_run(const pipeline_job *job, pipeline_totals *totals, dc_error *error);
