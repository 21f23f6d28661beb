# A binary heap of vertices with the greatest key on top. `place[v]` is where vertex v is, from 1, or 0 if it is absent.

cdef struct Item:
    int key
    int vertex

cdef struct Heap:
    int size
    Item* items
    int* place


cdef inline void settle(Heap* heap, int at, Item item) noexcept nogil:
    # Put an item in the hole at `at`, or as far above or below it as its key requires.
    cdef Item* items = heap.items
    cdef int child
    while at > 1 and items[at >> 1].key < item.key:
        items[at] = items[at >> 1]
        heap.place[items[at].vertex] = at
        at >>= 1
    while at <= heap.size >> 1:
        child = 2 * at
        child += child < heap.size and items[child + 1].key > items[child].key
        if items[child].key <= item.key:
            break
        items[at] = items[child]
        heap.place[items[at].vertex] = at
        at = child
    items[at] = item
    heap.place[item.vertex] = at


cdef inline void push(Heap* heap, int vertex, int key) noexcept nogil:
    heap.size += 1
    settle(heap, heap.size, Item(key, vertex))


cdef inline void add_to_key(Heap* heap, int vertex, int change) noexcept nogil:
    cdef int at = heap.place[vertex]
    if at:
        settle(heap, at, Item(heap.items[at].key + change, vertex))


cdef inline void discard(Heap* heap, int vertex) noexcept nogil:
    cdef int at = heap.place[vertex]
    if at:
        heap.place[vertex] = 0
        heap.size -= 1
        if at <= heap.size:
            settle(heap, at, heap.items[heap.size + 1])


cdef inline void clear(Heap* heap) noexcept nogil:
    while heap.size:
        heap.place[heap.items[heap.size].vertex] = 0
        heap.size -= 1
