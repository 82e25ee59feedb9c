/* Binds the arithmetic to Python, through the stable ABI. */
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdlib.h>
#include <string.h>

#include "kernel.h"
#include "rows.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

typedef struct {
    Operation operation;
    Setting setting;
    PyObject *result; /* the named tuple of a scalar call */
} Plan;

static const char *const NAMES[OPERATIONS] = {OPERATION_NAMES};
static const char *const KERNEL_NAMES[] = {"baseline", "avx2", "avx512"};

/* NULL if this processor cannot run the kernel. */
static const Operation *operations_of(const char *kernel)
{
#ifdef GEOCONV_X86
    int avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    int avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                 __builtin_cpu_supports("avx512vl");
    if (avx2 && !strcmp(kernel, "avx2")) return geoconv_avx2;
    if (avx2 && avx512 && !strcmp(kernel, "avx512")) return geoconv_avx512;
#endif
    return strcmp(kernel, "baseline") ? NULL : geoconv_baseline;
}

static PyObject *supported(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args))
{
    PyObject *names = PyList_New(0);
    for (int k = 0; names && k < COUNT(KERNEL_NAMES); k++) {
        if (!operations_of(KERNEL_NAMES[k])) continue;
        PyObject *name = PyUnicode_FromString(KERNEL_NAMES[k]);
        if (!name || PyList_Append(names, name) < 0) Py_CLEAR(names);
        Py_XDECREF(name);
    }
    return names;
}

/* tuple.__new__ spares the Python frame of the named tuple's own constructor. */
static PyObject *named_tuple(PyObject *type, const double v[3])
{
    PyObject *values = PyTuple_New(3), *result = NULL;
    for (int k = 0; values && k < 3; k++) {
        PyObject *value = PyFloat_FromDouble(v[k]);
        if (!value || PyTuple_SetItem(values, k, value) < 0) Py_CLEAR(values);
    }
    PyObject *args = values ? PyTuple_Pack(1, values) : NULL;
    newfunc new_tuple;
    void *slot = PyType_GetSlot(&PyTuple_Type, Py_tp_new);
    memcpy(&new_tuple, &slot, sizeof slot);
    if (args) result = new_tuple((PyTypeObject *)type, args, NULL);
    Py_XDECREF(args);
    Py_XDECREF(values);
    return result;
}

/* point(u, v, w): the named tuple, or None unless these are three plain, valid numbers. */
static PyObject *point(PyObject *capsule, PyObject *const *args, Py_ssize_t count)
{
    const Plan *plan = PyCapsule_GetPointer(capsule, NULL);
    double v[6];
    if (count != 3) return PyErr_Format(PyExc_TypeError, "point() takes three numbers");
    for (int k = 0; k < 3; k++) {
        if (!PyFloat_Check(args[k]) && !PyLong_CheckExact(args[k])) Py_RETURN_NONE;
        v[k] = PyFloat_AsDouble(args[k]);
        if (v[k] == -1 && PyErr_Occurred()) return NULL;
    }
    const double *in[3] = {v, v + 1, v + 2};
    double *out[3] = {v + 3, v + 4, v + 5};
    if (plan->operation(&plan->setting, 1, in, out)) Py_RETURN_NONE;
    return named_tuple(plan->result, v + 3);
}

static int convert(const Plan *plan, Py_ssize_t n, const Py_buffer views[6])
{
    int beyond = 0;
    for (Py_ssize_t at = 0; at < n; at += BLOCK) {
        const double *in[3];
        double *out[3];
        for (int k = 0; k < 3; k++) {
            in[k] = (const double *)views[k].buf + at;
            out[k] = (double *)views[k + 3].buf + at;
        }
        beyond |= plan->operation(&plan->setting, n - at < BLOCK ? (int)(n - at) : BLOCK, in, out);
    }
    return beyond;
}

/* fill(u, v, w, out0, out1, out2): contiguous, aligned float64 arrays of one size, the outputs
   sharing no memory with the inputs. Returns whether a latitude lies beyond a pole. */
static PyObject *fill(PyObject *capsule, PyObject *const *args, Py_ssize_t count)
{
    const Plan *plan = PyCapsule_GetPointer(capsule, NULL);
    Py_buffer views[6];
    int held = 0, beyond = 0;
    if (count != 6) return PyErr_Format(PyExc_TypeError, "fill() takes six arrays");
    while (held < 6 && !PyErr_Occurred()) {
        if (PyObject_GetBuffer(args[held], &views[held], held < 3 ? PyBUF_SIMPLE : PyBUF_WRITABLE))
            break;
        if (views[held++].len != views[0].len) PyErr_SetString(PyExc_ValueError, "sizes differ");
    }
    if (!PyErr_Occurred()) {
        PyThreadState *state = PyEval_SaveThread();
        beyond = convert(plan, views[0].len / (Py_ssize_t)sizeof(double), views);
        PyEval_RestoreThread(state);
    }
    while (held) PyBuffer_Release(&views[--held]);
    return PyErr_Occurred() ? NULL : PyBool_FromLong(beyond);
}

static PyMethodDef POINT = {"point", (PyCFunction)(void (*)(void))point, METH_FASTCALL, NULL};
static PyMethodDef FILL = {"fill", (PyCFunction)(void (*)(void))fill, METH_FASTCALL, NULL};

static void free_plan(PyObject *capsule)
{
    Plan *plan = PyCapsule_GetPointer(capsule, NULL);
    Py_DECREF(plan->result);
    PyMem_Free(plan);
}

/* bind(kernel, operation, axes, degrees, result[, site]) -> (point, fill) */
static PyObject *bind(PyObject *Py_UNUSED(module), PyObject *args)
{
    const char *kernel, *name;
    double axes[3];
    int degrees, index = 0;
    PyObject *result;
    Site site = {0};
    if (!PyArg_ParseTuple(args, "ss(ddd)pO!|dddddddd", &kernel, &name, axes, axes + 1, axes + 2,
                          &degrees, &PyType_Type, &result, &site.sin_lat, &site.cos_lat,
                          &site.sin_lon, &site.cos_lon, &site.x, &site.y, &site.z, &site.distance))
        return NULL;
    const Operation *operations = operations_of(kernel);
    while (index < OPERATIONS && strcmp(name, NAMES[index])) index++;
    if (!operations || index == OPERATIONS ||
        !PyType_IsSubtype((PyTypeObject *)result, &PyTuple_Type))
        return PyErr_Format(PyExc_ValueError, "cannot bind %s on the %s kernel", name, kernel);
    Plan *plan = PyMem_Malloc(sizeof *plan);
    if (!plan) return PyErr_NoMemory();
    plan->operation = operations[index];
    geoconv_setting(&plan->setting, axes, degrees);
    plan->setting.site = site;
    PyObject *capsule = PyCapsule_New(plan, NULL, free_plan);
    if (!capsule) {
        PyMem_Free(plan);
        return NULL;
    }
    plan->result = Py_NewRef(result);
    PyObject *pair =
        Py_BuildValue("NN", PyCFunction_New(&POINT, capsule), PyCFunction_New(&FILL, capsule));
    Py_DECREF(capsule);
    return pair;
}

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

/* The rows as bytes, or None to leave them to Python. See _native.pyi for the arguments. */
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

static PyMethodDef METHODS[] = {{"supported", supported, METH_NOARGS, NULL},
                                {"bind", bind, METH_VARARGS, NULL},
                                {"join_rows", join_rows, METH_VARARGS, NULL},
                                {NULL, NULL, 0, NULL}};
static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = METHODS};

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&MODULE); }
