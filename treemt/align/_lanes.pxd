# Four floats at a time, in whatever vector registers the target has. Rows are padded to whole Lanes, because
# on rows as short as a sentence, a compiler's own remainder loops cost as much as the rest.

cdef extern from *:
    """
    #include <cstring>
    #if defined(__GNUC__) && !defined(TREEMT_PLAIN_LANES)
    typedef float treemt_lanes __attribute__((vector_size(16)));
    #else
    struct treemt_lanes {
        float v[4];
        float operator[](int at) const { return v[at]; }
        treemt_lanes operator+(treemt_lanes o) const { for (int i = 0; i < 4; i++) o.v[i] += v[i]; return o; }
        treemt_lanes operator*(treemt_lanes o) const { for (int i = 0; i < 4; i++) o.v[i] *= v[i]; return o; }
    };
    #endif
    inline treemt_lanes treemt_all(float x) { return treemt_lanes{x, x, x, x}; }
    inline treemt_lanes treemt_load(const float* at) { treemt_lanes x; std::memcpy(&x, at, 16); return x; }
    inline void treemt_store(float* at, treemt_lanes x) { std::memcpy(at, &x, 16); }
    inline float treemt_total(treemt_lanes x) { return (x[0] + x[2]) + (x[1] + x[3]); }
    """
    cdef cppclass Lanes "treemt_lanes":
        Lanes operator+(Lanes) noexcept nogil
        Lanes operator*(Lanes) noexcept nogil

    Lanes all_of "treemt_all" (float value) noexcept nogil
    Lanes load "treemt_load" (const float* values) noexcept nogil
    void store "treemt_store" (float* values, Lanes lanes) noexcept nogil
    float total_of "treemt_total" (Lanes lanes) noexcept nogil


cdef inline int padded(int count) noexcept nogil:
    return (count + 3) & ~3


cdef inline float dot(const float* first, const float* second, int stride) noexcept nogil:
    cdef Lanes sums = all_of(0)
    cdef int at
    for at in range(0, stride, 4):
        sums = sums + load(first + at) * load(second + at)
    return total_of(sums)


cdef inline float sum_of(const float* values, int stride) noexcept nogil:
    cdef Lanes sums = all_of(0)
    cdef int at
    for at in range(0, stride, 4):
        sums = sums + load(values + at)
    return total_of(sums)


cdef inline float multiply(float* out, const float* first, const float* second, int stride) noexcept nogil:
    """Store the products, and return their sum."""
    cdef Lanes product, sums = all_of(0)
    cdef int at
    for at in range(0, stride, 4):
        product = load(first + at) * load(second + at)
        store(out + at, product)
        sums = sums + product
    return total_of(sums)


cdef inline void scale(float* out, const float* values, float factor, int stride) noexcept nogil:
    cdef int at
    for at in range(0, stride, 4):
        store(out + at, load(values + at) * all_of(factor))


cdef inline void add_scaled(float* sums, const float* values, float factor, int stride) noexcept nogil:
    cdef int at
    for at in range(0, stride, 4):
        store(sums + at, load(sums + at) + load(values + at) * all_of(factor))
