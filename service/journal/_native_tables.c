/* The native twin of plain_tables.py, which says what each method does. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <string.h>

/* Names are spread over many small hash tables, so that growing one never pauses trading. */
#define SHARDS 1024 /* a power of two */
#define START_BITS 24
#define START_MASK ((1u << START_BITS) - 1)
#define LONGEST_NAME 255
#define ID_BYTES 8
#define AHEAD 16

#ifdef __GNUC__
#define PREFETCH __builtin_prefetch
#else
#define PREFETCH(address)
#endif

typedef struct {
    uint32_t *slots; /* 0, or some bits of a hash above an entry's start plus 1 */
    char *entries;   /* each is a byte for the name's length, the name, and the order's id */
    uint32_t slot_count, entry_count, used, room;
} Shard;

typedef struct {
    PyObject_HEAD
    Shard shards[SHARDS];
} Names;

typedef struct {
    const char *text;
    Py_ssize_t size;
    uint64_t hash;
} Name;

/* Python's own, which is keyed, so that a member cannot choose ClOrdIDs that collide. */
static uint64_t hash_of(const char *text, Py_ssize_t size) {
    return (uint64_t)PyHash_GetFuncDef()->hash(text, size) * 0x9E3779B97F4A7C15ULL;
}

static uint32_t mark_of(uint64_t hash) { return (uint32_t)(hash >> 44) << START_BITS; }

static Shard *shard_of(Names *self, uint64_t hash) { return self->shards + (hash >> 54); }

static uint32_t first_slot(Shard *shard, uint64_t hash) {
    return (uint32_t)(hash >> 16) & (shard->slot_count - 1);
}

static int read_name(PyObject *text, Name *name) {
    if (!(name->text = PyUnicode_AsUTF8AndSize(text, &name->size))) return 0;
    if (name->size > LONGEST_NAME) {
        PyErr_SetString(PyExc_ValueError, "the name is too long");
        return 0;
    }
    name->hash = hash_of(name->text, name->size);
    return 1;
}

/* The name's slot, or the empty one that it would take. */
static uint32_t *slot_for(Shard *shard, const Name *name) {
    uint32_t mask = shard->slot_count - 1, mark = mark_of(name->hash);
    for (uint32_t at = first_slot(shard, name->hash);; at = (at + 1) & mask) {
        uint32_t *slot = shard->slots + at;
        if (!*slot) return slot;
        if ((*slot & ~START_MASK) != mark) continue;
        const char *entry = shard->entries + (*slot & START_MASK) - 1;
        if ((unsigned char)*entry == name->size && !memcmp(entry + 1, name->text, name->size))
            return slot;
    }
}

static int64_t order_at(Shard *shard, uint32_t slot, const Name *name) {
    int64_t order_id = 0;
    if (slot) memcpy(&order_id, shard->entries + (slot & START_MASK) + name->size, ID_BYTES);
    return order_id;
}

static int double_slots(Shard *shard) {
    uint32_t count = shard->slot_count ? 2 * shard->slot_count : 16;
    uint32_t *slots = PyMem_RawCalloc(count, sizeof *slots);
    if (!slots) return 0;
    PyMem_RawFree(shard->slots);
    shard->slots = slots, shard->slot_count = count;
    for (uint32_t start = 0; start < shard->used;) {
        Name name = {shard->entries + start + 1, (unsigned char)shard->entries[start], 0};
        name.hash = hash_of(name.text, name.size);
        *slot_for(shard, &name) = mark_of(name.hash) | (start + 1);
        start += 1 + (uint32_t)name.size + ID_BYTES;
    }
    return 1;
}

static int make_room(Shard *shard, uint32_t size) {
    if (shard->used + size > shard->room) {
        uint32_t room = shard->used + size + shard->used / 4;
        char *entries = room < START_MASK ? PyMem_RawRealloc(shard->entries, room) : NULL;
        if (!entries) return 0;
        shard->entries = entries, shard->room = room;
    }
    return 4 * shard->entry_count < 3 * shard->slot_count || double_slots(shard);
}

/* The order that has the name already, or 0; -1 is an error. */
static int64_t claim(Names *self, Name name, PyObject *order) {
    int64_t order_id = PyLong_Check(order) ? PyLong_AsLongLong(order) : -1;
    if (order_id < 0) {
        if (!PyErr_Occurred()) PyErr_SetString(PyExc_ValueError, "not an order's id");
        return -1;
    }
    Shard *shard = shard_of(self, name.hash);
    uint32_t size = 1 + (uint32_t)name.size + ID_BYTES;
    if (!make_room(shard, size)) {
        PyErr_NoMemory();
        return -1;
    }
    uint32_t *slot = slot_for(shard, &name);
    if (*slot) return order_at(shard, *slot, &name);
    char *entry = shard->entries + shard->used;
    *entry = (char)name.size;
    memcpy(entry + 1, name.text, name.size);
    memcpy(entry + 1 + name.size, &order_id, ID_BYTES);
    *slot = mark_of(name.hash) | (shard->used + 1);
    shard->used += size, shard->entry_count++;
    return 0;
}

static PyObject *Names_find(Names *self, PyObject *text) {
    Name name;
    if (!read_name(text, &name)) return NULL;
    Shard *shard = shard_of(self, name.hash);
    return PyLong_FromLongLong(shard->slots ? order_at(shard, *slot_for(shard, &name), &name) : 0);
}

static PyObject *Names_claim(Names *self, PyObject *const *args, Py_ssize_t count) {
    if (count != 2) return PyErr_Format(PyExc_TypeError, "claim takes 2 arguments");
    Name name;
    int64_t earlier = read_name(args[0], &name) ? claim(self, name, args[1]) : -1;
    return earlier < 0 ? NULL : PyLong_FromLongLong(earlier);
}

static PyObject *Names_add_all(Names *self, PyObject *args) {
    PyObject *names, *orders;
    if (!PyArg_ParseTuple(args, "O!O!", &PyList_Type, &names, &PyList_Type, &orders)) return NULL;
    if (PyList_GET_SIZE(names) != PyList_GET_SIZE(orders))
        return PyErr_Format(PyExc_ValueError, "each name needs one order");
    /* A restart waits for this, and this for memory, which is therefore asked for in advance. */
    for (Py_ssize_t first = 0; first < PyList_GET_SIZE(names); first += AHEAD) {
        Name read[AHEAD];
        Py_ssize_t count = Py_MIN(AHEAD, PyList_GET_SIZE(names) - first);
        for (Py_ssize_t at = 0; at < count; at++) {
            if (!read_name(PyList_GET_ITEM(names, first + at), read + at)) return NULL;
            Shard *shard = shard_of(self, read[at].hash);
            if (!shard->slots) continue;
            PREFETCH(shard->slots + first_slot(shard, read[at].hash));
            PREFETCH(shard->entries + shard->used);
        }
        for (Py_ssize_t at = 0; at < count; at++)
            if (claim(self, read[at], PyList_GET_ITEM(orders, first + at)) < 0) return NULL;
    }
    Py_RETURN_NONE;
}

static void Names_dealloc(Names *self) {
    for (int at = 0; at < SHARDS; at++) {
        PyMem_RawFree(self->shards[at].slots);
        PyMem_RawFree(self->shards[at].entries);
    }
    Py_TYPE(self)->tp_free(self);
}

static PyMethodDef Names_methods[] = {
    {"find", (PyCFunction)Names_find, METH_O, NULL},
    {"claim", (PyCFunction)(void (*)(void))Names_claim, METH_FASTCALL, NULL},
    {"add_all", (PyCFunction)Names_add_all, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject NamesType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "service.journal._native_tables.Names",
    .tp_basicsize = sizeof(Names),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = PyType_GenericNew,
    .tp_dealloc = (destructor)Names_dealloc,
    .tp_methods = Names_methods,
};

typedef struct {
    PyObject_HEAD
    int64_t first_order_id, count, *todays;
    PyObject *earlier; /* a dict of ints, which can be in no cycle */
} Places;

static PyObject *Places_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    long long first_order_id;
    if (!PyArg_ParseTuple(args, "L", &first_order_id)) return NULL;
    Places *self = (Places *)type->tp_alloc(type, 0);
    if (!self) return NULL;
    self->first_order_id = first_order_id;
    if (!(self->earlier = PyDict_New())) Py_CLEAR(self);
    return (PyObject *)self;
}

static PyObject *Places_of(Places *self, PyObject *order) {
    int overflow;
    int64_t order_id = PyLong_AsLongLongAndOverflow(order, &overflow);
    if (order_id == -1 && PyErr_Occurred()) return NULL;
    if (!overflow && order_id >= self->first_order_id) {
        int64_t at = order_id - self->first_order_id;
        return PyLong_FromLongLong(at < self->count ? self->todays[at] : 0);
    }
    PyObject *place = PyDict_GetItemWithError(self->earlier, order);
    return place ? Py_NewRef(place) : PyErr_Occurred() ? NULL : PyLong_FromLong(0);
}

static int set_place(Places *self, PyObject *order, PyObject *place) {
    int64_t order_id = PyLong_AsLongLong(order), number = PyLong_AsLongLong(place);
    if ((order_id == -1 || number == -1) && PyErr_Occurred()) return 0;
    if (order_id < self->first_order_id) return PyDict_SetItem(self->earlier, order, place) == 0;
    int64_t at = order_id - self->first_order_id;
    if (at >= self->count) {
        int64_t count = at < PY_SSIZE_T_MAX / 16 ? at + at / 16 + 1024 : 0;
        int64_t *todays = count ? PyMem_RawRealloc(self->todays, count * sizeof *todays) : NULL;
        if (!todays) {
            PyErr_NoMemory();
            return 0;
        }
        memset(todays + self->count, 0, (count - self->count) * sizeof *todays);
        self->todays = todays, self->count = count;
    }
    self->todays[at] = number;
    return 1;
}

static PyObject *Places_set_all(Places *self, PyObject *pairs) {
    if (!PyList_Check(pairs) || PyList_GET_SIZE(pairs) % 2)
        return PyErr_Format(PyExc_ValueError, "each order needs one place");
    for (Py_ssize_t at = 0; at + 1 < PyList_GET_SIZE(pairs); at += 2)
        if (!set_place(self, PyList_GET_ITEM(pairs, at), PyList_GET_ITEM(pairs, at + 1)))
            return NULL;
    Py_RETURN_NONE;
}

static void Places_dealloc(Places *self) {
    PyMem_RawFree(self->todays);
    Py_XDECREF(self->earlier);
    Py_TYPE(self)->tp_free(self);
}

static PyMethodDef Places_methods[] = {
    {"of", (PyCFunction)Places_of, METH_O, NULL},
    {"set_all", (PyCFunction)Places_set_all, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject PlacesType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "service.journal._native_tables.Places",
    .tp_basicsize = sizeof(Places),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = Places_new,
    .tp_dealloc = (destructor)Places_dealloc,
    .tp_methods = Places_methods,
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "service.journal._native_tables", .m_size = -1,
};

PyMODINIT_FUNC PyInit__native_tables(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddType(module, &NamesType) || PyModule_AddType(module, &PlacesType)))
        Py_CLEAR(module);
    return module;
}
