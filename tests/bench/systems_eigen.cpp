/* Eigen's Cholesky solve, with the size fixed at compile time. */
#include <Eigen/Cholesky>

extern "C" {
#include "tests/bench/systems.h"
}

template <int n> static void solve_all(const workload *work)
{
    using matrix = Eigen::Matrix<float, n, n>;
    using vector = Eigen::Matrix<float, n, 1>;
    const float *in = static_cast<const float *>(work->in);
    float *out = static_cast<float *>(work->out);
    for (int i = 0; i < work->count; i++, in += n * n + n, out += n) {
        /* These are the steps of Eigen::LLT, less the norm that it also sums, for rcond(). */
        matrix a = Eigen::Map<const matrix>(in);
        vector x = Eigen::Map<const vector>(in + n * n);
        if (Eigen::internal::llt_inplace<float, Eigen::Lower>::unblocked(a) >= 0)
            return;
        a.template triangularView<Eigen::Lower>().solveInPlace(x);
        a.transpose().template triangularView<Eigen::Upper>().solveInPlace(x);
        Eigen::Map<vector>{out} = x;
    }
}

template <int n> static void dispatch(const workload *work)
{
    if (*static_cast<const int *>(work->context) == n)
        solve_all<n>(work);
    else if constexpr (n < MAX_SIZE)
        dispatch<n + 1>(work);
}

void solve_with_eigen(const workload *work)
{
    dispatch<MIN_SIZE>(work);
}
