from cpython.dict cimport PyDict_GetItem
from cpython.object cimport PyObject


cdef inline object look_up(table, node):
    """`table[label][function]`. Tables fill themselves, but that route is slow for what they hold already."""
    label, function = node.label, node.function
    cdef PyObject* found = PyDict_GetItem(table, label)
    if found:
        found = PyDict_GetItem(<object>found, function)
    return <object>found if found else table[label][function]
