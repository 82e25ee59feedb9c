/* Binds the reading and writing of text to Python, through the stable ABI. */
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdlib.h>
#include <string.h>

#include "rows.h"

/* The bytes that the rows can need, or -1 if they do not describe the buffers. */
static Py_ssize_t room_for(const Rows *rows, const Py_buffer views[6])
{
    Py_ssize_t room = rows->count * (3 * MAX_NUMBER_SIZE + 2);
    if (views[1].len != views[2].len || strlen(rows->empty) > 3 || strlen(rows->line_end) > 2)
        return -1;
    for (int k = 0; k < 3; k++) {
        if (views[3 + k].len != rows->count * (Py_ssize_t)sizeof(double)) return -1;
        if (rows->decimals[k] < 0 || rows->decimals[k] > MAX_DECIMALS) return -1;
    }
    for (ptrdiff_t i = 0; i < rows->count; i++) {
        ptrdiff_t start = rows->starts[i], stop = rows->stops[i];
        if (start < 0 || stop < start || stop > views[0].len) return -1;
        room += stop - start;
    }
    return room;
}

/* The rows as bytes, or None to leave them to Python. See _text.pyi for the arguments. */
static PyObject *join_rows(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer v[6];
    Rows rows;
    int *places = rows.decimals;
    if (!PyArg_ParseTuple(args, "y*y*y*(y*y*y*)(iii)pccyy", v, v + 1, v + 2, v + 3, v + 4, v + 5,
                          places, places + 1, places + 2, &rows.numbers_last, &rows.delimiter,
                          &rows.mark, &rows.empty, &rows.line_end))
        return NULL;
    rows.text = v[0].buf, rows.starts = v[1].buf, rows.stops = v[2].buf;
    rows.count = v[1].len / (Py_ssize_t)sizeof(ptrdiff_t);
    for (int k = 0; k < 3; k++) rows.values[k] = v[3 + k].buf;

    PyThreadState *state = PyEval_SaveThread();
    Py_ssize_t room = room_for(&rows, v);
    char *text = room < 0 ? NULL : malloc((size_t)room + 1);
    char *end = text ? geoconv_join_rows(&rows, text) : NULL;
    PyEval_RestoreThread(state);

    PyObject *result = end ? PyBytes_FromStringAndSize(text, end - text) : Py_NewRef(Py_None);
    free(text);
    for (int k = 0; k < 6; k++) PyBuffer_Release(&v[k]);
    return result;
}

static PyMethodDef METHODS[] = {{"join_rows", join_rows, METH_VARARGS, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "_text", .m_methods = METHODS};

PyMODINIT_FUNC PyInit__text(void) { return PyModuleDef_Init(&MODULE); }
