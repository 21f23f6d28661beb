# The positions of the lowest and the highest set bit of a word that is not zero.
cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static __inline int lowest_bit(unsigned long long w) { unsigned long k; _BitScanForward64(&k, w); return k; }
    static __inline int highest_bit(unsigned long long w) { unsigned long k; _BitScanReverse64(&k, w); return k; }
    #else
    #define lowest_bit(w) __builtin_ctzll(w)
    #define highest_bit(w) (63 - __builtin_clzll(w))
    #endif
    #define only_bit(k) (1ULL << ((k) & 63))
    """
    int lowest_bit(unsigned long long word) noexcept nogil
    int highest_bit(unsigned long long word) noexcept nogil
    unsigned long long only_bit(int k) noexcept nogil

# A number if `kept` is 1, and zero if it is 0. A compiler would make a branch of that, and guess it wrong half the time.
cdef extern from *:
    """
    #include <string.h>
    static CYTHON_INLINE double masked(double number, int kept) {
        unsigned long long word;
        memcpy(&word, &number, 8);
        word &= 0ULL - (unsigned long long) kept;
        memcpy(&number, &word, 8);
        return number;
    }
    """
    double masked(double number, int kept) noexcept nogil

# A bit for each of 64 entries, of 1 or 2 numbers each, whose first `tested` numbers are not all positive zeros.
# Packing with saturation halves the size of a number and keeps it from zero.
cdef extern from *:
    """
    #if defined(__SSE2__) || defined(_M_X64)
    #include <emmintrin.h>
    static CYTHON_INLINE __m128i two_entries(const double* x, int width, int tested) {
        __m128i first = _mm_loadu_si128((const __m128i*) x);
        if (width == 1) return first;
        __m128i second = _mm_loadu_si128((const __m128i*) x + 1);
        return tested == 1 ? _mm_unpacklo_epi64(first, second) : _mm_packs_epi32(first, second);
    }
    static CYTHON_INLINE __m128i eight_entries(const double* x, int w, int tested) {
        __m128i low = _mm_packs_epi32(two_entries(x, w, tested), two_entries(x + 2 * w, w, tested));
        __m128i high = _mm_packs_epi32(two_entries(x + 4 * w, w, tested), two_entries(x + 6 * w, w, tested));
        return _mm_packs_epi32(low, high);
    }
    static CYTHON_INLINE unsigned long long nonzero_bits(const double* x, int width, int tested) {
        unsigned long long zeros = 0;
        for (int k = 0; k < 64; k += 16, x += 16 * width) {
            __m128i low = eight_entries(x, width, tested), high = eight_entries(x + 8 * width, width, tested);
            __m128i bytes = _mm_packs_epi16(low, high);
            zeros |= (unsigned long long) _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_setzero_si128())) << k;
        }
        return ~zeros;
    }
    #else
    static CYTHON_INLINE unsigned long long nonzero_bits(const double* x, int width, int tested) {
        unsigned long long word = 0, first, last;
        for (int k = 63; k >= 0; k--) {
            memcpy(&first, x + width * k, 8);
            memcpy(&last, x + width * k + tested - 1, 8);
            word = 2 * word + ((first | last) != 0);
        }
        return word;
    }
    #endif
    """
    unsigned long long nonzero_bits(const double* x, int width, int tested) noexcept nogil

cdef inline int count_bits(unsigned long long word) noexcept nogil:
    word -= word >> 1 & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + (word >> 2 & 0x3333333333333333ULL)
    return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56

# The binary logarithm of a size, to within 0.09 and in units of 1 / LOG_UNIT; and 2 to a power from -1022 to 1023.
cdef extern from *:
    """
    #define LOG_UNIT 4096
    static CYTHON_INLINE int rough_log(double number) {
        unsigned long long word;
        memcpy(&word, &number, 8);
        return (int) (word << 1 >> 41) - 1023 * LOG_UNIT;
    }
    static CYTHON_INLINE double two_to(int exponent) {
        unsigned long long word = (unsigned long long) (exponent + 1023) << 52;
        double number;
        memcpy(&number, &word, 8);
        return number;
    }
    """
    enum: LOG_UNIT
    int rough_log(double number) noexcept nogil
    double two_to(int exponent) noexcept nogil

cdef inline int floor_log(double number) noexcept nogil:
    return (rough_log(number) + 1023 * LOG_UNIT) // LOG_UNIT - 1023
