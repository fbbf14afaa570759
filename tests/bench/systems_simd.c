#include "tests/bench/systems.h"

#include "kalman/cholesky.h"
#include "tests/bench/estimates.h"

SIMD_INLINE void solve_all(int n, const workload *work)
{
    const vfloat *in = work->in;
    vfloat *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, in += PACKED_SIZE(n) + n, out += n) {
        vfloat factor[PACKED_SIZE(MAX_CHOLESKY)], x[MAX_CHOLESKY];
        const vmask positive = cholesky_factor(n, in, factor);
        UNROLLED(i, 0, n)
            x[i] = in[PACKED_SIZE(n) + i];
        cholesky_solve(n, factor, x);
        x[0] = only_if(positive, x[0]); /* the libraries test their pivots too */
        UNROLLED(i, 0, n)
            out[i] = x[i];
    }
}

#define SOLVER(n)                                                                                                      \
    static void solve_##n(const workload *work)                                                                        \
    {                                                                                                                  \
        solve_all(n, work);                                                                                            \
    }
SOLVER(3)
SOLVER(4)
SOLVER(5)
SOLVER(6)
SOLVER(7)
SOLVER(8)
SOLVER(9)
SOLVER(10)
SOLVER(11)
SOLVER(12)

void SIMD_NAME(solve_systems)(const workload *work)
{
    static kernel *const solvers[] = {solve_3, solve_4, solve_5,  solve_6,  solve_7,
                                      solve_8, solve_9, solve_10, solve_11, solve_12};
    solvers[*(const int *)work->context - MIN_SIZE](work);
}

void SIMD_NAME(solve_by_estimates)(const workload *work)
{
    const vfloat *in = work->in;
    vfloat *out = work->out;
    for (int left = work->count; left > 0; left -= LANES, in += N_PACKED + N_STATE, out += N_STATE) {
        vfloat l[N_PACKED], x[N_STATE]; /* the diagonal of l holds reciprocals */
        vmask positive = ~(vmask){0};
        UNROLLED(i, 0, N_STATE) {
            UNROLLED(j, 0, i + 1) {
                vfloat sum = in[packed(i, j)];
                UNROLLED(k, 0, j)
                    sum -= l[packed(i, k)] * l[packed(j, k)];
                if (j == i)
                    positive &= sum > 0;
                l[packed(i, j)] = j == i ? estimated_reciprocal_root(sum) : sum * l[packed(j, j)];
            }
            x[i] = in[N_PACKED + i];
            UNROLLED(j, 0, i)
                x[i] -= l[packed(i, j)] * x[j];
            x[i] *= l[packed(i, i)];
        }
        UNROLLED(from_end, 0, N_STATE) {
            const int i = N_STATE - 1 - from_end;
            UNROLLED(j, i + 1, N_STATE)
                x[i] -= l[packed(j, i)] * x[j];
            x[i] *= l[packed(i, i)];
            out[i] = i == 0 ? only_if(positive, x[i]) : x[i];
        }
    }
}
