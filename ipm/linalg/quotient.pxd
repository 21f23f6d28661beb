# The graph on which `minimum_degree` works, and its queue of variables by fill.

from libc.math cimport sqrt

cdef enum:
    NONE = -1
    ASLEEP = -2  # the key of a hub whose list is not kept up

cdef struct Vertex:
    int start  # of its list in the pool
    int length
    int head  # how many come first in its list: the elements of a variable, or the sleeping hubs of an element
    int degree  # of a variable, a bound on the weight of its neighbours; of an element, that of its clique
    int key  # its bucket: in the queue, or in the hash table while it belongs to the pivot's clique
    int next
    int previous
    int twin  # the next on the ring of variables that were merged with it

cdef struct Quotient:
    int size
    Vertex* vertices
    int* pool
    int pool_used
    int pool_size
    int* weight  # 0 once merged or eliminated; negated while in the pivot's clique
    long long* outside  # of an element: 0 once absorbed, else stamp + its weight outside the pivot's clique
    long long stamp
    int* table
    int* queue
    int least_key
    signed char* stages  # variables of a later stage than the present one wait in the queue's last bucket
    int stage
    int* hubs  # those that sleep
    int sleepers
    int longest_awake  # list
    int review_at  # so many remaining
    int* order
    int* counts
    int placed
    int remaining
    long long reads
    double flops  # of the columns so far


cdef inline void enqueue(Quotient* graph, int i, int joined) noexcept nogil:
    """Queue a variable by the fill that it would make, given that `joined` of its neighbours form a clique.

    The fill is shared by the root of its weight, which on linear programs beats sharing it by all or by none.
    """
    cdef Vertex* vertex = graph.vertices + i
    cdef double fill = max((vertex.degree - joined) * (vertex.degree + joined - 1.0), 0.0)
    if graph.weight[i] > 1:
        fill /= sqrt(graph.weight[i])
    cdef int key = graph.size if graph.stages[i] > graph.stage else <int>sqrt(fill)  # the root is below the degree
    vertex.key, vertex.next, vertex.previous = key, graph.queue[key], NONE
    graph.vertices[vertex.next].previous = i  # there is a spare vertex at NONE
    graph.queue[key] = i
    graph.least_key = min(graph.least_key, key)

cdef inline void enqueue_again(Quotient* graph, int i) noexcept nogil:
    """Queue a variable that has waited, by the clique of its first element."""
    cdef Vertex* vertex = graph.vertices + i
    enqueue(graph, i, graph.vertices[graph.pool[vertex.start]].degree - graph.weight[i] if vertex.head else 0)

cdef inline void dequeue(Quotient* graph, int i) noexcept nogil:
    cdef Vertex* vertex = graph.vertices + i
    cdef int* link = graph.queue + vertex.key if vertex.previous == NONE else &graph.vertices[vertex.previous].next
    graph.vertices[vertex.next].previous = vertex.previous
    link[0] = vertex.next

cdef inline int sleepers_first(const Vertex* vertices, int* variables, int count) noexcept nogil:
    """Move the sleeping hubs to the front, and return how many they are."""
    cdef int k, i, found = 0
    for k in range(count):
        i = variables[k]
        if vertices[i].key == ASLEEP:
            variables[k], variables[found] = variables[found], i
            found += 1
    return found
