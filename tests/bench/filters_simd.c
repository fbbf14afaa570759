#include "tests/bench/filters.h"

#include "kalman/cholesky.h"
#include "kalman/filter.h"

typedef CHAIN_OF(vfloat) chain;

SIMD_INLINE gaussian prior_of(const chain *track)
{
    gaussian moments = {0};
    UNROLLED(i, 0, N_STATE)
        moments.matrix[packed(i, i)] = track->prior_variance[i];
    return moments;
}

SIMD_INLINE const jacobian *jacobian_of(const chain *track, int k)
{
    return (const jacobian *)track->steps[k].f;
}

SIMD_INLINE void step_forward(gaussian *moments, const chain *track, int k)
{
    predict(moments, jacobian_of(track, k), track->steps[k].offset);
    UNROLLED(i, 0, 2)
        add_outer_product(moments, track->steps[k].kinks[i], i, track->steps[k].kink_variance);
    UNROLLED(i, 0, 2)
        sherman_morrison(moments, track->steps[k].h[i], i * TX, track->steps[k].value[i], track->steps[k].weight[i]);
}

SIMD_INLINE void step_backward(gaussian *information, const chain *track, int k)
{
    UNROLLED(i, 0, 2)
        add_information(information, track->steps[k].h[i], i * TX, track->steps[k].value[i], track->steps[k].weight[i]);
    UNROLLED(i, 0, 2)
        sherman_morrison(information, track->steps[k].kinks[i], i, splat(0), track->steps[k].kink_variance);
    retrodict(information, jacobian_of(track, k), track->steps[k].offset);
}

/* From moments to information, or back. */
SIMD_INLINE gaussian other_form(const gaussian *from)
{
    gaussian to;
    vfloat factor[N_PACKED];
    cholesky_factor(N_STATE, from->matrix, factor);
    cholesky_invert(N_STATE, factor, to.matrix);
    UNROLLED(i, 0, N_STATE)
        to.vector[i] = from->vector[i];
    cholesky_solve(N_STATE, factor, to.vector);
    return to;
}

void SIMD_NAME(filter_chains)(const workload *work)
{
    const chain *tracks = work->in;
    gaussian *out = work->out;
    for (int item = 0; item < work->count / LANES; item++) {
        gaussian moments = prior_of(&tracks[item]);
        for (int k = 0; k < N_SITES; k++)
            step_forward(&moments, &tracks[item], k);
        out[item] = moments;
    }
}

void SIMD_NAME(smooth_chains)(const workload *work)
{
    const chain *tracks = work->in;
    gaussian(*out)[N_SITES] = work->out;
    for (int item = 0; item < work->count / LANES; item++) {
        gaussian moments = prior_of(&tracks[item]), so_far[N_SITES], later = {0};
        for (int k = 0; k < N_SITES; k++) {
            step_forward(&moments, &tracks[item], k);
            so_far[k] = other_form(&moments);
        }
        for (int k = N_SITES - 1; k >= 0; k--) {
            gaussian all;
            UNROLLED(i, 0, N_STATE)
                all.vector[i] = so_far[k].vector[i] + later.vector[i];
            UNROLLED(i, 0, N_PACKED)
                all.matrix[i] = so_far[k].matrix[i] + later.matrix[i];
            out[item][k] = other_form(&all);
            step_backward(&later, &tracks[item], k);
        }
    }
}
