/* Quicker ways to three of mypyc's operations, each with the same result. setup.py has every
 * compiled module include this, after mypyc's own headers.
 */

#if !defined(ATRX_SHORTCUTS_H) && defined(__GNUC__) && !defined(Py_GIL_DISABLED) && !defined(_WIN32)
#define ATRX_SHORTCUTS_H

#include <structmember.h>

#define ATRX_SHARED __attribute__((weak, noinline, visibility("hidden"))) /* one for all files */

/* Look-ups: a field of a msgspec struct, a module's attribute, and a global.
 *
 * Each is remembered under a version that CPython changes with the type or the dict. Dicts have
 * such a version only up to 3.11 (PEP 509).
 */

#define ATRX_MEMORIES 2048 /* a power of two */

typedef struct {
    uint64_t version;
    PyObject *name; /* owned, so that no other object can get its address */
    union {
        Py_ssize_t offset;
        PyObject *value; /* the dict holds it for as long as it has this version */
    };
} AtrxMemory;

__attribute__((weak, visibility("hidden"))) AtrxMemory atrx_fields[ATRX_MEMORIES];
__attribute__((weak, visibility("hidden"))) AtrxMemory atrx_items[ATRX_MEMORIES];

static inline AtrxMemory *atrx_memory(AtrxMemory *all, uint64_t version, PyObject *name) {
    uint64_t mixed = ((uintptr_t)name + version * 0x10001) * 0x9E3779B97F4A7C15ULL;
    return all + (mixed >> 40 & (ATRX_MEMORIES - 1));
}

static inline void atrx_remember(AtrxMemory *memory, uint64_t version, PyObject *name) {
    memory->version = version;
    Py_XSETREF(memory->name, Py_NewRef(name));
}

static inline int atrx_is_identifier(PyObject *name) {
    return PyUnicode_CheckExact(name) && PyUnicode_CHECK_INTERNED(name);
}

#if PY_VERSION_HEX < 0x030C0000

/* `find` is the look-up itself: in `owner`, whose items or attributes are in `dict`. */
static inline PyObject *atrx_in_dict(PyObject *dict, PyObject *owner, PyObject *name,
                                     PyObject *(*find)(PyObject *, PyObject *)) {
    uint64_t version = ((PyDictObject *)dict)->ma_version_tag;
    AtrxMemory *memory = atrx_memory(atrx_items, version, name);
    if (memory->version == version && memory->name == name) return Py_NewRef(memory->value);
    PyObject *value = find(owner, name);
    if (value && atrx_is_identifier(name) && PyDict_GetItem(dict, name) == value &&
        ((PyDictObject *)dict)->ma_version_tag == version) {
        atrx_remember(memory, version, name);
        memory->value = value;
    }
    return value;
}

ATRX_SHARED PyObject *atrx_get_global(PyObject *globals, PyObject *name) {
    return atrx_in_dict(globals, globals, name, CPyDict_GetItem);
}

#else
#define atrx_get_global CPyDict_GetItem
#endif

ATRX_SHARED PyObject *atrx_learn_attr(PyObject *object, PyObject *name) {
    PyTypeObject *type = Py_TYPE(object);
#if PY_VERSION_HEX < 0x030C0000
    if (type == &PyModule_Type)
        return atrx_in_dict(PyModule_GetDict(object), object, name, PyObject_GetAttr);
#endif
    if (type->tp_getattro == PyObject_GenericGetAttr && atrx_is_identifier(name)) {
        PyObject *found = _PyType_Lookup(type, name); /* this gives the type its version */
        if (found && Py_IS_TYPE(found, &PyMemberDescr_Type) && type->tp_version_tag) {
            PyMemberDef *member = ((PyMemberDescrObject *)found)->d_member;
            if (member->type == T_OBJECT_EX && !(member->flags & ~READONLY) &&
                PyType_IsSubtype(type, PyDescr_TYPE(found))) {
                AtrxMemory *memory = atrx_memory(atrx_fields, type->tp_version_tag, name);
                atrx_remember(memory, type->tp_version_tag, name);
                memory->offset = member->offset;
            }
        }
    }
    return PyObject_GetAttr(object, name);
}

ATRX_SHARED PyObject *atrx_get_attr(PyObject *object, PyObject *name) {
    uint64_t version = Py_TYPE(object)->tp_version_tag;
    AtrxMemory *memory = atrx_memory(atrx_fields, version, name);
    if (memory->version == version && memory->name == name) {
        PyObject *value = *(PyObject **)((char *)object + memory->offset);
        if (value) return Py_NewRef(value);
    }
    return atrx_learn_attr(object, name);
}

#undef CPyObject_GetAttr
#define CPyObject_GetAttr atrx_get_attr

/* Products. mypyc boxes any that has a negative factor, such as a sell order's `side * price`. */

static inline CPyTagged atrx_multiply(CPyTagged left, CPyTagged right) {
    Py_ssize_t product;
    if (CPyTagged_CheckShort(left) && CPyTagged_CheckShort(right) &&
        !__builtin_mul_overflow((Py_ssize_t)left, CPyTagged_ShortAsSsize_t(right), &product))
        return (CPyTagged)product;
    return CPyTagged_Multiply_(left, right);
}

#define CPyTagged_Multiply atrx_multiply

/* F-strings, whose parts are nearly always ASCII. */

ATRX_SHARED PyObject *atrx_join(Py_ssize_t count, PyObject *const *parts) {
    Py_ssize_t size = 0, at = 0;
    for (; at < count && PyUnicode_Check(parts[at]) && PyUnicode_IS_COMPACT_ASCII(parts[at]); at++)
        size += PyUnicode_GET_LENGTH(parts[at]);
    if (at < count) {
        PyObject *nothing = PyUnicode_New(0, 0);
        PyObject *all = nothing ? PyTuple_New(count) : NULL;
        for (at = 0; all && at < count; at++) PyTuple_SET_ITEM(all, at, Py_NewRef(parts[at]));
        PyObject *text = all ? PyUnicode_Join(nothing, all) : NULL;
        Py_XDECREF(nothing);
        Py_XDECREF(all);
        return text;
    }
    PyObject *text = PyUnicode_New(size, 127);
    char *out = text ? (char *)((PyASCIIObject *)text + 1) : NULL;
    for (at = 0; out && at < count; at++) {
        size = PyUnicode_GET_LENGTH(parts[at]);
        memcpy(out, (PyASCIIObject *)parts[at] + 1, size);
        out += size;
    }
    return text;
}

#define CPyStr_Build(count, ...) atrx_join(count, (PyObject *[]){__VA_ARGS__})

#elif !defined(ATRX_SHORTCUTS_H)
#define atrx_get_global CPyDict_GetItem
#endif
