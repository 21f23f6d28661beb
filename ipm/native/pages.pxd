# Ask for huge pages under a large block, as NumPy does for its arrays. The faults of small pages, and their misses in
# the processor's table, would take as long as the work on a large problem.
cdef extern from *:
    """
    #ifdef __linux__
    #include <sys/mman.h>
    #endif
    static CYTHON_INLINE void prefer_huge_pages(void* memory, size_t size) {
    #ifdef MADV_HUGEPAGE
        size_t skipped = (size_t) memory % 4096;
        if (size >= 1 << 22) madvise((char*) memory - skipped, size + skipped, MADV_HUGEPAGE);
    #endif
    }
    """
    void prefer_huge_pages(void* memory, size_t size) noexcept nogil
