/* The three largest singular values of a Hilbert matrix.
 * cc svd.c $(pkg-config --cflags --libs nativerand) */
#include <nativerand.h>
#include <stdio.h>

enum { M = 1000, N = 500, RANK = 3 };

static double entries[M * N], left[M * RANK], values[RANK], right[N * RANK];

int main(void)
{
    for (int k = 0; k < M * N; k++) {
        entries[k] = 1.0 / (1 + k % M + k / M);
    }

    const nativerand_matrix a = nativerand_dense(NATIVERAND_COLUMN_MAJOR, M, N, entries, M);
    const nativerand_matrix u = nativerand_dense(NATIVERAND_COLUMN_MAJOR, M, RANK, left, M);
    const nativerand_matrix v = nativerand_dense(NATIVERAND_COLUMN_MAJOR, N, RANK, right, N);
    if (nativerand_dsvd(&a, &u, values, &v, NULL, NULL) != NATIVERAND_OK) {
        fprintf(stderr, "%s\n", nativerand_message());
        return 1;
    }

    printf("%.4f %.4f %.4f, with %d-bit vectors\n", values[0], values[1], values[2], nativerand_vector_bits());
    return 0;
}
