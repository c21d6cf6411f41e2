from treemt.text._scan cimport Slice


cdef class LineScanner:
    cdef str path
    cdef readonly Py_ssize_t line_number
    cdef Slice line

    cdef bint advance(self, Slice* rest) noexcept
    cdef int fail(self, str message, Slice token) except -1
