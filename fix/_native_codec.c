/* The native twin of plain_codec.py, which says what each function does. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <string.h>

#define SOH '\x01'
#define TRAILER_BYTES 7
#define LONGEST_KEPT 44
#define KEPT_FIELDS 8192 /* a power of two */
#define ID_TAGS 1024
#define MAX_DIGITS 18

enum { NOT_AN_ID, ID_TEXT, ID_COUNT };

static int is_digit(char c) { return c >= '0' && c <= '9'; }

static int takes(const char *name, Py_ssize_t given, Py_ssize_t wanted) {
    if (given != wanted)
        PyErr_Format(PyExc_TypeError, "%s takes %zd arguments", name, wanted);
    return given == wanted;
}

/* The bytes of a Latin-1 str, or NULL with the error that encoding it would raise. */
static const char *latin1(PyObject *text, Py_ssize_t *size) {
    if (!PyUnicode_Check(text)) {
        PyErr_SetString(PyExc_TypeError, "str expected");
        return NULL;
    }
    if (PyUnicode_KIND(text) != PyUnicode_1BYTE_KIND) {
        Py_XDECREF(PyUnicode_AsLatin1String(text));
        if (!PyErr_Occurred()) PyErr_SetString(PyExc_ValueError, "not Latin-1 text");
        return NULL;
    }
    *size = PyUnicode_GET_LENGTH(text);
    return (const char *)PyUnicode_1BYTE_DATA(text);
}

static unsigned char sum_of(const char *data, Py_ssize_t size) {
    uint64_t lanes = 0;
    unsigned total = 0;
    Py_ssize_t at = 0;
    for (; at + 8 <= size; at += 8) { /* four 16-bit lanes, each kept modulo 256 */
        uint64_t word;
        memcpy(&word, data + at, 8);
        lanes += (word & 0x00FF00FF00FF00FFULL) + ((word >> 8) & 0x00FF00FF00FF00FFULL);
        lanes &= 0x00FF00FF00FF00FFULL;
    }
    for (; at < size; at++) total += (unsigned char)data[at];
    return (unsigned char)(total + lanes + (lanes >> 16) + (lanes >> 32) + (lanes >> 48));
}

static void write_trailer(char *out, unsigned sum) {
    memcpy(out, "10=", 3);
    out[3] = (char)('0' + sum / 100);
    out[4] = (char)('0' + sum / 10 % 10);
    out[5] = (char)('0' + sum % 10);
    out[6] = SOH;
}

static PyObject *checksum(PyObject *module, PyObject *data) {
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(data, &bytes, &size) < 0) return NULL;
    return PyLong_FromLong(sum_of(bytes, size));
}

static PyObject *seal(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    Py_ssize_t begin_size, body_size, digits = 0;
    const char *begin, *body;
    char reversed[24];
    if (!takes("seal", count, 2) || !(begin = latin1(args[0], &begin_size)) ||
        !(body = latin1(args[1], &body_size)))
        return NULL;
    for (Py_ssize_t rest = body_size; rest || !digits; rest /= 10)
        reversed[digits++] = (char)('0' + rest % 10);

    Py_ssize_t head = 2 + begin_size + 3 + digits + 1 + body_size;
    PyObject *frame = PyBytes_FromStringAndSize(NULL, head + TRAILER_BYTES);
    if (!frame) return NULL;
    char *start = PyBytes_AS_STRING(frame), *out = start;
    memcpy(out, "8=", 2), out += 2;
    memcpy(out, begin, begin_size), out += begin_size;
    *out++ = SOH, *out++ = '9', *out++ = '=';
    while (digits) *out++ = reversed[--digits];
    *out++ = SOH;
    memcpy(out, body, body_size);
    write_trailer(start + head, sum_of(start, head));
    return frame;
}

static PyObject *unseal(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    char *buffer, *opening, trailer[TRAILER_BYTES];
    Py_ssize_t size, opening_size;
    if (!takes("unseal", count, 4) || PyBytes_AsStringAndSize(args[0], &buffer, &size) < 0 ||
        PyBytes_AsStringAndSize(args[2], &opening, &opening_size) < 0)
        return NULL;
    Py_ssize_t at = PyLong_AsSsize_t(args[1]), most = PyLong_AsSsize_t(args[3]);
    if (PyErr_Occurred()) return NULL;
    if (at < 0 || at > size - opening_size || memcmp(buffer + at, opening, opening_size))
        Py_RETURN_NONE;

    Py_ssize_t digits = at + opening_size, body = digits, length = 0;
    while (body < size && body - digits < 8 && is_digit(buffer[body]))
        length = length * 10 + (buffer[body++] - '0');
    if (body == digits || body == size || buffer[body++] != SOH) Py_RETURN_NONE;
    if (length < 3 || length > most || length > size - body - TRAILER_BYTES) Py_RETURN_NONE;

    Py_ssize_t end = body + length;
    write_trailer(trailer, sum_of(buffer + at, end - at));
    if (memcmp(buffer + body, "35=", 3) || buffer[end - 1] != SOH ||
        memcmp(buffer + end, trailer, TRAILER_BYTES))
        Py_RETURN_NONE;
    PyObject *text = PyUnicode_DecodeLatin1(buffer + body, length, NULL);
    PyObject *next = text ? PyLong_FromSsize_t(end + TRAILER_BYTES) : NULL;
    PyObject *result = next ? PyTuple_Pack(2, text, next) : NULL;
    Py_XDECREF(text);
    Py_XDECREF(next);
    return result;
}

static PyObject *pick(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (!takes("pick", count, 2)) return NULL;
    PyObject *places = args[0], *values = args[1], *tag, *place;
    if (!PyDict_CheckExact(places) || !PyList_Check(values)) {
        PyErr_SetString(PyExc_TypeError, "pick takes a dict and a list");
        return NULL;
    }
    PyObject *fields = PyDict_Copy(places); /* a copy never has to grow */
    Py_ssize_t at = 0;
    while (fields && PyDict_Next(places, &at, &tag, &place)) {
        PyObject *value = PyList_GetItem(values, PyLong_AsSsize_t(place));
        if (!value || PyDict_SetItem(fields, tag, value) < 0) Py_CLEAR(fields);
    }
    return fields;
}

/* One cache line. A field may be in either of two neighbouring slots; the older is replaced. */
typedef struct {
    PyObject *value;
    int64_t code;
    int32_t size;
    char field[LONGEST_KEPT];
} Kept;

typedef struct {
    PyObject_HEAD
    PyObject *judge;
    Kept *kept;
    Py_ssize_t longest; /* of an id */
    char ids[ID_TAGS];
} Splitter;

static Kept *slots_for(Splitter *self, const char *field, Py_ssize_t size) {
    uint32_t hash = 2166136261u; /* FNV-1a */
    for (Py_ssize_t at = 0; at < size; at++) hash = (hash ^ (unsigned char)field[at]) * 16777619u;
    return self->kept + ((hash ^ hash >> 15) & (KEPT_FIELDS - 2));
}

/* The next three return a field's value and set its code, or return None; NULL is an error. */

static PyObject *read_id(int kind, const char *value, Py_ssize_t size) {
    if (size == 0 || (kind == ID_COUNT && size > MAX_DIGITS)) Py_RETURN_NONE;
    for (Py_ssize_t at = 0; kind == ID_COUNT && at < size; at++)
        if (!is_digit(value[at])) Py_RETURN_NONE;
    return PyUnicode_DecodeLatin1(value, size, NULL);
}

static PyObject *ask_judge(Splitter *self, const char *field, Py_ssize_t size, int64_t *code) {
    PyObject *text = PyUnicode_DecodeLatin1(field, size, NULL);
    PyObject *verdict = text ? PyObject_CallOneArg(self->judge, text) : NULL;
    Py_XDECREF(text);
    if (!verdict || verdict == Py_None) return verdict;
    long long judged;
    int keep, parsed = PyArg_Parse(verdict, "(Lp)", &judged, &keep);
    Py_DECREF(verdict);
    if (!parsed) return NULL;
    *code = judged;

    const char *equals = memchr(field, '=', size), *start = equals ? equals + 1 : field + size;
    PyObject *value = PyUnicode_DecodeLatin1(start, field + size - start, NULL);
    if (value && keep && size <= LONGEST_KEPT) {
        Kept *slots = slots_for(self, field, size);
        Py_XDECREF(slots[1].value);
        slots[1] = slots[0];
        slots[0].value = Py_NewRef(value);
        slots[0].code = *code;
        slots[0].size = (int32_t)size;
        memcpy(slots[0].field, field, size);
    }
    return value;
}

static PyObject *read_field(Splitter *self, const char *field, Py_ssize_t size, int64_t *code) {
    Py_ssize_t at = 0;
    int tag = 0;
    while (at < size && at < 4 && is_digit(field[at])) tag = tag * 10 + (field[at++] - '0');
    if (tag < ID_TAGS && self->ids[tag] && field[0] != '0' && (at == size || field[at] == '=')) {
        *code = tag;
        at += at < size;
        if (size - at > self->longest) Py_RETURN_NONE;
        return read_id(self->ids[tag], field + at, size - at);
    }
    if (size <= LONGEST_KEPT) {
        Kept *slot = slots_for(self, field, size);
        for (int way = 0; way < 2; way++, slot++)
            if (slot->value && slot->size == size && !memcmp(slot->field, field, size)) {
                *code = slot->code;
                return Py_NewRef(slot->value);
            }
    }
    return ask_judge(self, field, size, code);
}

static PyObject *Splitter_split(Splitter *self, PyObject *body) {
    Py_ssize_t size, count = 0;
    const char *field = latin1(body, &size);
    if (!field) return NULL;
    for (Py_ssize_t at = 0; at < size; at++) count += field[at] == SOH;
    if (!count) Py_RETURN_NONE;

    PyObject *result = NULL, *values = PyList_New(count);
    PyObject *shape = PyBytes_FromStringAndSize(NULL, count * (Py_ssize_t)sizeof(int64_t));
    if (!values || !shape) goto done;
    for (Py_ssize_t at = 0; at < count; at++) {
        const char *end = field;
        int64_t code = 0;
        while (*end != SOH) end++; /* there are `count` of them */
        PyObject *value = read_field(self, field, end - field, &code);
        if (!value || value == Py_None) {
            result = value;
            goto done;
        }
        PyList_SET_ITEM(values, at, value);
        memcpy(PyBytes_AS_STRING(shape) + at * sizeof code, &code, sizeof code);
        field = end + 1;
    }
    result = PyTuple_Pack(2, shape, values);
done:
    Py_XDECREF(values);
    Py_XDECREF(shape);
    return result;
}

static int mark_ids(Splitter *self, PyObject *tags, char kind) {
    for (Py_ssize_t at = 0; at < PyTuple_GET_SIZE(tags); at++) {
        long tag = PyLong_AsLong(PyTuple_GET_ITEM(tags, at));
        if (tag < 1 || tag >= ID_TAGS) {
            PyErr_SetString(PyExc_ValueError, "an id's tag must be from 1 to 1023");
            return 0;
        }
        self->ids[tag] = kind;
    }
    return 1;
}

static PyObject *Splitter_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    PyObject *judge, *texts, *counts;
    Py_ssize_t longest;
    if (!PyArg_ParseTuple(args, "OO!O!n", &judge, &PyTuple_Type, &texts, &PyTuple_Type, &counts,
                          &longest))
        return NULL;
    Splitter *self = (Splitter *)type->tp_alloc(type, 0);
    if (!self) return NULL;
    self->judge = Py_NewRef(judge);
    self->longest = longest;
    if (!(self->kept = PyMem_Calloc(KEPT_FIELDS, sizeof(Kept)))) PyErr_NoMemory();
    if (!self->kept || !mark_ids(self, texts, ID_TEXT) || !mark_ids(self, counts, ID_COUNT))
        Py_CLEAR(self);
    return (PyObject *)self;
}

static int Splitter_traverse(Splitter *self, visitproc visit, void *arg) {
    Py_VISIT(self->judge);
    return 0;
}

static void Splitter_dealloc(Splitter *self) {
    PyObject_GC_UnTrack(self);
    for (int at = 0; self->kept && at < KEPT_FIELDS; at++) Py_XDECREF(self->kept[at].value);
    PyMem_Free(self->kept);
    Py_XDECREF(self->judge);
    Py_TYPE(self)->tp_free(self);
}

static PyMethodDef Splitter_methods[] = {
    {"split", (PyCFunction)Splitter_split, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject SplitterType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "fix._native_codec.Splitter",
    .tp_basicsize = sizeof(Splitter),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = Splitter_new,
    .tp_traverse = (traverseproc)Splitter_traverse,
    .tp_dealloc = (destructor)Splitter_dealloc,
    .tp_methods = Splitter_methods,
};

static PyMethodDef functions[] = {
    {"checksum", checksum, METH_O, NULL},
    {"seal", (PyCFunction)(void (*)(void))seal, METH_FASTCALL, NULL},
    {"unseal", (PyCFunction)(void (*)(void))unseal, METH_FASTCALL, NULL},
    {"pick", (PyCFunction)(void (*)(void))pick, METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "fix._native_codec", .m_size = -1, .m_methods = functions,
};

PyMODINIT_FUNC PyInit__native_codec(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &SplitterType) < 0) Py_CLEAR(module);
    return module;
}
