# Four doubles that are worked on at once: one register in the build for AVX2, and a plain array in any other.
# Both round alike, but for `fused` on a processor that has no such instruction.

cdef extern from *:
    """
    #if defined(__GNUC__) && defined(__AVX2__) && defined(__FMA__)
    #include <immintrin.h>
    typedef __m256d Lanes;
    #define lanes_load _mm256_loadu_pd
    #define lanes_store _mm256_storeu_pd
    #define lanes_repeat _mm256_set1_pd
    #define lanes_plus _mm256_add_pd
    #define lanes_minus _mm256_sub_pd
    #define lanes_times _mm256_mul_pd
    #define lanes_fused(total, a, b) _mm256_fmadd_pd(a, b, total)
    #define lanes_larger _mm256_max_pd
    #define lanes_smaller _mm256_min_pd
    #define lanes_of(a, b, c, d) _mm256_set_pd(d, c, b, a)
    #define lanes_at(v, k) (v)[k]
    #define lanes_prefetch __builtin_prefetch
    #else
    typedef struct { double at[4]; } Lanes;
    static inline Lanes lanes_of(double a, double b, double c, double d) { Lanes v = {{a, b, c, d}}; return v; }
    #define LANES_EACH(name, op) \\
        static inline Lanes name(Lanes a, Lanes b) { \\
            return lanes_of(op(a.at[0], b.at[0]), op(a.at[1], b.at[1]), op(a.at[2], b.at[2]), op(a.at[3], b.at[3])); }
    #define LANE_PLUS(a, b) a + b
    #define LANE_MINUS(a, b) a - b
    #define LANE_TIMES(a, b) a * b
    #define LANE_LARGER(a, b) a > b ? a : b
    #define LANE_SMALLER(a, b) a < b ? a : b
    LANES_EACH(lanes_plus, LANE_PLUS)
    LANES_EACH(lanes_minus, LANE_MINUS)
    LANES_EACH(lanes_times, LANE_TIMES)
    LANES_EACH(lanes_larger, LANE_LARGER)
    LANES_EACH(lanes_smaller, LANE_SMALLER)
    static inline Lanes lanes_load(const double* p) { return lanes_of(p[0], p[1], p[2], p[3]); }
    static inline void lanes_store(double* p, Lanes v) { p[0] = v.at[0], p[1] = v.at[1], p[2] = v.at[2], p[3] = v.at[3]; }
    static inline Lanes lanes_repeat(double a) { return lanes_of(a, a, a, a); }
    #define lanes_at(v, k) (v).at[k]
    #include <math.h>
    static inline Lanes lanes_fused(Lanes total, Lanes a, Lanes b) {
    #ifdef FP_FAST_FMA
        for (int k = 0; k < 4; k++) total.at[k] = fma(a.at[k], b.at[k], total.at[k]);
        return total;
    #else
        return lanes_plus(total, lanes_times(a, b));
    #endif
    }
    #define lanes_prefetch(p) (void)0
    #endif
    #if defined(__GNUC__) && defined(__x86_64__)
    #define lanes_has_avx2() (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    #else
    #define lanes_has_avx2() 0
    #endif
    """
    ctypedef struct Lanes:
        pass
    Lanes load "lanes_load"(const double* place) noexcept nogil
    void store "lanes_store"(double* place, Lanes v) noexcept nogil
    Lanes repeat "lanes_repeat"(double value) noexcept nogil
    Lanes lanes_of(double a, double b, double c, double d) noexcept nogil
    double lane "lanes_at"(Lanes v, int k) noexcept nogil
    Lanes plus "lanes_plus"(Lanes a, Lanes b) noexcept nogil
    Lanes minus "lanes_minus"(Lanes a, Lanes b) noexcept nogil
    Lanes times "lanes_times"(Lanes a, Lanes b) noexcept nogil
    Lanes fused "lanes_fused"(Lanes total, Lanes a, Lanes b) noexcept nogil  # total + a b
    # Where either is NaN, these give b.
    Lanes larger "lanes_larger"(Lanes a, Lanes b) noexcept nogil
    Lanes smaller "lanes_smaller"(Lanes a, Lanes b) noexcept nogil
    # A hint that this place will soon be read. It need not exist.
    void prefetch "lanes_prefetch"(const void* place) noexcept nogil
    bint has_avx2 "lanes_has_avx2"() noexcept nogil


cdef inline Lanes plus_product(Lanes total, Lanes a, Lanes b) noexcept nogil:
    return plus(total, times(a, b))


cdef inline Lanes gather(const double* vector, const int* index) noexcept nogil:
    return lanes_of(vector[index[0]], vector[index[1]], vector[index[2]], vector[index[3]])


cdef inline double sum_of(Lanes v) noexcept nogil:
    return (lane(v, 0) + lane(v, 1)) + (lane(v, 2) + lane(v, 3))


cdef inline double most_of(Lanes v) noexcept nogil:
    return max(max(lane(v, 0), lane(v, 1)), max(lane(v, 2), lane(v, 3)))


cdef inline double least_of(Lanes v) noexcept nogil:
    return min(min(lane(v, 0), lane(v, 1)), min(lane(v, 2), lane(v, 3)))
