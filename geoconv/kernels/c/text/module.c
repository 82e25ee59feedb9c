/* Binds the reading and writing of text to Python, through the stable ABI. See _text.pyi. */
#define PY_SSIZE_T_CLEAN
#include "../binding.h"

#include <stdlib.h>

#include "cells.h"
#include "rows.h"
#include "scan.h"

#define POSITION ((Py_ssize_t)sizeof(ptrdiff_t))
#define RECORD_VIEWS 6
#define RECORDS "(y*y*y*y*y*y*)"
#define RECORD_ARGUMENTS(v) v, v + 1, v + 2, v + 3, v + 4, v + 5

static void release(Py_buffer *views, Py_ssize_t count)
{
    for (Py_ssize_t k = 0; k < count; k++) PyBuffer_Release(views + k);
}

/* If the arrays differ in length there are no records, and so every row is declined. */
static Records records_of(const Py_buffer *v)
{
    const int even = v[1].len == v[2].len && v[1].len == v[3].len && v[1].len == v[4].len;
    return (Records){v[0].buf, v[1].buf, v[2].buf, v[3].buf, v[4].buf, v[5].buf,
                     v[0].len, even * v[1].len / POSITION, v[5].len / POSITION};
}

static PyObject *count_lines(PyObject *Py_UNUSED(module), PyObject *args)
{
    const char *text;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "y#", &text, &size)) return NULL;
    return PyLong_FromSsize_t(geoconv_count_lines(text, size));
}

static PyObject *is_usual_utf8(PyObject *Py_UNUSED(module), PyObject *args)
{
    const char *text;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "y#", &text, &size)) return NULL;
    PyThreadState *state = PyEval_SaveThread();
    const int valid = geoconv_is_usual_utf8(text, size);
    PyEval_RestoreThread(state);
    return PyBool_FromLong(valid);
}

static PyObject *pair_quotes(PyObject *Py_UNUSED(module), PyObject *args)
{
    const char *text;
    char delimiter;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "y#c", &text, &size, &delimiter)) return NULL;
    PyThreadState *state = PyEval_SaveThread();
    ptrdiff_t *edges = malloc((size_t)(geoconv_count_byte(text, size, '"') + 1) * POSITION);
    const ptrdiff_t count = edges ? geoconv_pair_quotes(text, size, delimiter, edges) : -1;
    PyEval_RestoreThread(state);
    PyObject *result = count < 0 ? Py_NewRef(Py_None)
                                 : PyBytes_FromStringAndSize((char *)edges, count * POSITION);
    free(edges);
    return result;
}

static PyObject *scan(PyObject *Py_UNUSED(module), PyObject *args)
{
    const char *text;
    char delimiter;
    Py_ssize_t size;
    Py_buffer edges;
    if (!PyArg_ParseTuple(args, "y#cy*", &text, &size, &delimiter, &edges)) return NULL;
    const ptrdiff_t lines = geoconv_count_lines(text, size) + 1;
    const ptrdiff_t cuts = geoconv_count_byte(text, size, delimiter) + 1;
    PyObject *found = PyByteArray_FromStringAndSize(NULL, (2 * lines + cuts) * POSITION);
    ptrdiff_t count = 0;
    if (found) {
        ptrdiff_t *ends = (ptrdiff_t *)(void *)PyByteArray_AsString(found);
        PyThreadState *state = PyEval_SaveThread();
        count = geoconv_scan(text, size, delimiter, edges.buf, edges.len / POSITION, ends,
                             ends + lines, ends + 2 * lines);
        PyEval_RestoreThread(state);
    }
    release(&edges, 1);
    return found ? Py_BuildValue("Nnn", found, (Py_ssize_t)lines, (Py_ssize_t)count) : NULL;
}

static PyObject *read_cells(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer v[RECORD_VIEWS + 2], *rows = v + RECORD_VIEWS, *values = rows + 1;
    Py_ssize_t field;
    Spelling s;
    if (!PyArg_ParseTuple(args, RECORDS "y*ncpydyw*", RECORD_ARGUMENTS(v), rows, &field, &s.mark,
                          &s.sexagesimal, &s.letters, &s.lettered, &s.missing, values))
        return NULL;
    const Records records = records_of(v);
    const Py_ssize_t count = rows->len / POSITION;
    PyThreadState *state = PyEval_SaveThread();
    const int done = values->len / (Py_ssize_t)sizeof(double) == count &&
                     geoconv_read_cells(&records, rows->buf, count, field, &s, values->buf);
    PyEval_RestoreThread(state);
    release(v, RECORD_VIEWS + 2);
    return PyBool_FromLong(done);
}

/* Returns 0 with an exception set, and then `view` is not held. */
static int item_of(PyObject *given, Py_ssize_t count, Item *item, Py_buffer *view)
{
    int kind;
    Py_ssize_t size;
    if (!PyArg_Parse(given, "(iny*yp)", &kind, &size, view, &item->letters, &item->quoted)) return 0;
    const Py_ssize_t each = kind == WORD ? size : (Py_ssize_t)sizeof(double);
    if (kind < FIELD || kind > WORD || each < 1 || (kind != FIELD && view->len / each != count)) {
        release(view, 1);
        PyErr_SetString(PyExc_ValueError, "an item does not fit the rows");
        return 0;
    }
    item->kind = kind, item->size = size, item->values = view->buf;
    return 1;
}

static PyObject *joined(const Rows *rows)
{
    const ptrdiff_t room = geoconv_room_for(rows);
    if (room < 0) return Py_NewRef(Py_None);
    /* It is not shrunk to fit, or malloc would map new pages for every chunk. */
    PyObject *text = PyByteArray_FromStringAndSize(NULL, room);
    if (!text) return NULL;
    char *start = PyByteArray_AsString(text);
    PyThreadState *state = PyEval_SaveThread();
    const char *end = geoconv_join_rows(rows, start, start + room);
    PyEval_RestoreThread(state);
    PyObject *view = end ? PyMemoryView_FromObject(text) : NULL;
    PyObject *result = view ? PySequence_GetSlice(view, 0, end - start) : NULL;
    Py_XDECREF(view);
    Py_DECREF(text);
    return end ? result : Py_NewRef(Py_None);
}

static PyObject *join_rows(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer v[RECORD_VIEWS + 3], *data = v + RECORD_VIEWS, *keep = data + 1, *comments = data + 2;
    PyObject *given, *result = NULL;
    Py_ssize_t width, held = 0;
    Rows rows;
    if (!PyArg_ParseTuple(args, RECORDS "y*y*y*O!npccyy", RECORD_ARGUMENTS(v), data, keep, comments,
                          &PyTuple_Type, &given, &width, &rows.appends, &rows.delimiter, &rows.mark,
                          &rows.empty, &rows.line_end))
        return NULL;
    rows.records = records_of(v), rows.width = width, rows.item_count = PyTuple_Size(given);
    rows.rows = data->buf, rows.count = data->len / POSITION;
    rows.keep = keep->len == rows.count ? keep->buf : NULL;
    rows.comments = comments->buf, rows.comment_count = comments->len / POSITION;
    Item *items = calloc((size_t)rows.item_count + 1, sizeof *items);
    Py_buffer *views = calloc((size_t)rows.item_count + 1, sizeof *views);
    if (items && views) {
        while (held < rows.item_count &&
               item_of(PyTuple_GetItem(given, held), rows.count, items + held, views + held))
            held++;
        rows.items = items;
        if (held == rows.item_count) result = joined(&rows);
    } else {
        PyErr_NoMemory();
    }
    release(views, held), release(v, RECORD_VIEWS + 3);
    free(items), free(views);
    return result;
}

static PyMethodDef METHODS[] = {
    {"count_lines", count_lines, METH_VARARGS, NULL},
    {"is_usual_utf8", is_usual_utf8, METH_VARARGS, NULL},
    {"pair_quotes", pair_quotes, METH_VARARGS, NULL},
    {"scan", scan, METH_VARARGS, NULL},
    {"read_cells", read_cells, METH_VARARGS, NULL},
    {"join_rows", join_rows, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "_text", .m_methods = METHODS,
                             .m_slots = SLOTS};

PyMODINIT_FUNC PyInit__text(void) { return PyModuleDef_Init(&MODULE); }
