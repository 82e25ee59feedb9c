/* Binds pairs of ellipsoids to Python, through the stable ABI. See _pairs.pyi for the arguments. */
#include "../binding.h"

#include <stdint.h>

#include "pairs.h"

enum { INPUTS = 6 };

/* The semi-axes, centres and rotations of two stacks. */
typedef struct {
    const double *start[INPUTS];
    Py_ssize_t stride[INPUTS]; /* 0 where one entry stands for all */
} Stacks;

static int holds_doubles(const Py_buffer *view, Py_ssize_t rows, Py_ssize_t columns)
{
    Py_ssize_t size = columns * (Py_ssize_t)sizeof(double);
    int aligned = !rows || (uintptr_t)view->buf % sizeof(double) == 0;
    return aligned && view->len % size == 0 && view->len / size == rows;
}

/* Returns whether the buffers describe `count` pairs of dimension n. */
static int describe(Stacks *stacks, const Py_buffer views[INPUTS], int n, Py_ssize_t count)
{
    if (n != 2 && n != 3) return 0;
    for (int k = 0; k < INPUTS; k++) {
        Py_ssize_t size = k % 3 == 2 ? n * n : n;
        int single = holds_doubles(&views[k], 1, size);
        if (!single && !holds_doubles(&views[k], count, size)) return 0;
        stacks->start[k] = views[k].buf;
        stacks->stride[k] = single ? 0 : size;
    }
    return 1;
}

static Shape member(const Stacks *stacks, int side, Py_ssize_t i)
{
    const double *const *start = stacks->start + 3 * side;
    const Py_ssize_t *stride = stacks->stride + 3 * side;
    return (Shape){start[0] + i * stride[0], start[1] + i * stride[1], start[2] + i * stride[2]};
}

static PyObject *finish(Py_buffer *views, int count, int valid, Py_ssize_t unsure)
{
    for (int k = 0; k < count; k++) PyBuffer_Release(&views[k]);
    if (valid) return PyLong_FromSsize_t(unsure);
    PyErr_SetString(PyExc_ValueError, "The arrays do not describe pairs of shapes in 2D or 3D.");
    return NULL;
}

static PyObject *relation(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer v[INPUTS + 1];
    Stacks stacks;
    int n;
    if (!PyArg_ParseTuple(args, "iy*y*y*y*y*y*w*", &n, v, v + 1, v + 2, v + 3, v + 4, v + 5, v + 6))
        return NULL;
    Py_ssize_t count = v[6].len, unsure = 0;
    int valid = describe(&stacks, v, n, count);
    if (valid) {
        unsigned char *codes = v[6].buf;
        PyThreadState *state = PyEval_SaveThread();
        for (Py_ssize_t i = 0; i < count; i++) {
            Relation found = (n == 2 ? geoconv_relation_2 : geoconv_relation_3)(
                member(&stacks, 0, i), member(&stacks, 1, i));
            codes[i] = (unsigned char)found;
            unsure += found == UNSURE;
        }
        PyEval_RestoreThread(state);
    }
    return finish(v, INPUTS + 1, valid, unsure);
}

static PyObject *distance(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer v[INPUTS + 3];
    Stacks stacks;
    int n;
    if (!PyArg_ParseTuple(args, "iy*y*y*y*y*y*w*w*w*", &n, v, v + 1, v + 2, v + 3, v + 4, v + 5,
                          v + 6, v + 7, v + 8))
        return NULL;
    Py_ssize_t count = v[6].len / (Py_ssize_t)sizeof(double), unsure = 0;
    int valid = describe(&stacks, v, n, count) && holds_doubles(v + 6, count, 1) &&
                holds_doubles(v + 7, count, n) && holds_doubles(v + 8, count, n);
    if (valid) {
        double *gaps = v[6].buf, *points0 = v[7].buf, *points1 = v[8].buf;
        PyThreadState *state = PyEval_SaveThread();
        for (Py_ssize_t i = 0; i < count; i++) {
            int sure = (n == 2 ? geoconv_distance_2 : geoconv_distance_3)(
                member(&stacks, 0, i), member(&stacks, 1, i), gaps + i, points0 + i * n,
                points1 + i * n);
            if (!sure) gaps[i] = -1;
            unsure += !sure;
        }
        PyEval_RestoreThread(state);
    }
    return finish(v, INPUTS + 3, valid, unsure);
}

static PyMethodDef METHODS[] = {
    {"relation", relation, METH_VARARGS, NULL},
    {"distance", distance, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "_pairs", .m_methods = METHODS,
                             .m_slots = SLOTS};

PyMODINIT_FUNC PyInit__pairs(void) { return PyModuleDef_Init(&MODULE); }
