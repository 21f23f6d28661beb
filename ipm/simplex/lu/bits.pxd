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
