/* Binds the arithmetic to Python, through the stable ABI. */
#include "binding.h"

#include <string.h>

#include "kernel.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

typedef struct {
    Operation operation, locate; /* the second is NULL if there is no origin */
    Setting setting;
    PyObject *result; /* the named tuple of a scalar call */
} Plan;

static const char *const NAMES[OPERATIONS] = {OPERATION_NAMES};
static const char *const FRAME_LIST[FRAMES] = {FRAME_NAMES};
static const char *const KERNEL_NAMES[] = {"baseline", "avx2", "avx512"};

/* NULL if this processor cannot run the kernel. */
static const Operation *operations_of(const char *kernel)
{
#ifdef GEOCONV_X86
    if (!strcmp(kernel, "avx2")) return geoconv_widest() >= 1 ? geoconv_avx2 : NULL;
    if (!strcmp(kernel, "avx512")) return geoconv_widest() >= 2 ? geoconv_avx512 : NULL;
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

static int read_numbers(PyObject *const objects[3], double v[3])
{
    for (int k = 0; k < 3; k++) {
        if (!PyFloat_Check(objects[k]) && !PyLong_CheckExact(objects[k])) return 0;
        v[k] = PyFloat_AsDouble(objects[k]);
        if (v[k] == -1 && PyErr_Occurred()) return 0;
    }
    return 1;
}

static int read_origin(PyObject *origin, double v[3])
{
    int is_tuple = PyTuple_Check(origin);
    if (!(is_tuple || PyList_CheckExact(origin))) return 0;
    if ((is_tuple ? PyTuple_Size(origin) : PyList_Size(origin)) != 3) return 0;
    PyObject *parts[3];
    for (int k = 0; k < 3; k++) parts[k] = (is_tuple ? PyTuple_GetItem : PyList_GetItem)(origin, k);
    return read_numbers(parts, v);
}

/* point(u, v, w[, origin]): the named tuple, or None unless these are plain, valid numbers. */
static PyObject *point(PyObject *capsule, PyObject *const *args, Py_ssize_t count)
{
    const Plan *plan = PyCapsule_GetPointer(capsule, NULL);
    double v[9];
    const double *in[3] = {v, v + 1, v + 2}, *origin[3] = {v + 6, v + 7, v + 8};
    double *out[3] = {v + 3, v + 4, v + 5};
    if (count < 3 + (plan->locate != NULL)) return PyErr_Format(PyExc_TypeError, "too few numbers");
    if (!read_numbers(args, v) || (plan->locate && !read_origin(args[3], v + 6)))
        return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
    Site site;
    Setting setting = plan->setting;
    setting.site = &site;
    if (plan->locate && plan->locate(&setting, 1, origin, out)) Py_RETURN_NONE;
    if (plan->operation(&setting, 1, in, out)) Py_RETURN_NONE;
    return named_tuple(plan->result, v + 3);
}

/* The inputs, the outputs, and then any origins. */
static int convert(const Plan *plan, const Py_buffer views[9])
{
    const Py_ssize_t n = views[0].len / (Py_ssize_t)sizeof(double);
    const int still = plan->locate && views[6].len != views[0].len;
    Site site;
    Setting setting = plan->setting;
    setting.site = &site;
    int impossible = 0;
    if (still) {
        double same[3][BLOCK];
        for (int k = 0; k < 3 * BLOCK; k++)
            same[k % 3][k / 3] = *(const double *)views[6 + k % 3].buf;
        const double *origin[3] = {same[0], same[1], same[2]};
        impossible = plan->locate(&setting, BLOCK, origin, NULL);
    }
    for (Py_ssize_t at = 0; at < n; at += BLOCK) {
        const int size = n - at < BLOCK ? (int)(n - at) : BLOCK;
        const double *in[3], *origin[3];
        double *out[3];
        for (int k = 0; k < 3; k++) {
            in[k] = (const double *)views[k].buf + at;
            out[k] = (double *)views[k + 3].buf + at;
        }
        if (plan->locate && !still) {
            for (int k = 0; k < 3; k++) origin[k] = (const double *)views[k + 6].buf + at;
            impossible |= plan->locate(&setting, size, origin, out);
        }
        impossible |= plan->operation(&setting, size, in, out);
    }
    return impossible;
}

/* fill(u, v, w[, lat, lon, h], out0, out1, out2): contiguous, aligned float64 arrays of one size,
   the outputs sharing no memory with the inputs. An origin's three may each hold one number
   instead. Returns whether an input is impossible. */
static PyObject *fill(PyObject *capsule, PyObject *const *args, Py_ssize_t count)
{
    const Plan *plan = PyCapsule_GetPointer(capsule, NULL);
    const int wanted = plan->locate ? 9 : 6;
    Py_buffer views[9];
    int held = 0, impossible = 0;
    if (count != wanted) return PyErr_Format(PyExc_TypeError, "fill() takes %d arrays", wanted);
    while (held < wanted && !PyErr_Occurred()) {
        int is_output = held / 3 == 1;
        int at = is_output ? held + wanted - 6 : held < 3 ? held : held - 3;
        if (PyObject_GetBuffer(args[at], &views[held], is_output ? PyBUF_WRITABLE : PyBUF_SIMPLE))
            break;
        int fits = views[held].len == views[held > 6 ? 6 : 0].len ||
                   (held == 6 && views[6].len == sizeof(double));
        held++;
        if (!fits) PyErr_SetString(PyExc_ValueError, "sizes differ");
    }
    if (!PyErr_Occurred()) {
        PyThreadState *state = PyEval_SaveThread();
        impossible = convert(plan, views);
        PyEval_RestoreThread(state);
    }
    while (held) PyBuffer_Release(&views[--held]);
    return PyErr_Occurred() ? NULL : PyBool_FromLong(impossible);
}

static PyMethodDef POINT = {"point", (PyCFunction)(void (*)(void))point, METH_FASTCALL, NULL};
static PyMethodDef FILL = {"fill", (PyCFunction)(void (*)(void))fill, METH_FASTCALL, NULL};

static void free_plan(PyObject *capsule)
{
    Plan *plan = PyCapsule_GetPointer(capsule, NULL);
    Py_DECREF(plan->result);
    PyMem_Free(plan);
}

static int index_of(const char *name, const char *const names[], int count)
{
    while (count-- && strcmp(name, names[count])) {}
    return count;
}

/* bind(kernel, operation, axes, degrees, result[, source, target, method]) -> (point, fill) */
static PyObject *bind(PyObject *Py_UNUSED(module), PyObject *args)
{
    const char *kernel, *name, *from = "ecef", *to = "ecef", *method = "eberly";
    double axes[3];
    int degrees;
    PyObject *result;
    if (!PyArg_ParseTuple(args, "ss(ddd)pO!|sss", &kernel, &name, axes, axes + 1, axes + 2,
                          &degrees, &PyType_Type, &result, &from, &to, &method))
        return NULL;
    const Operation *operations = operations_of(kernel);
    int index = index_of(name, NAMES, OPERATIONS);
    int source = index_of(from, FRAME_LIST, FRAMES), target = index_of(to, FRAME_LIST, FRAMES);
    if (!operations || index <= LOCATE || source < 0 || target < 0 ||
        !PyType_IsSubtype((PyTypeObject *)result, &PyTuple_Type))
        return PyErr_Format(PyExc_ValueError, "cannot bind %s on the %s kernel", name, kernel);
    Plan *plan = PyMem_Malloc(sizeof *plan);
    if (!plan) return PyErr_NoMemory();
    int has_origin = (source >= ENU) != (target >= ENU) || !strcmp(name, "sight");
    plan->operation = operations[index], plan->locate = has_origin ? operations[LOCATE] : NULL;
    geoconv_setting(&plan->setting, axes, degrees);
    plan->setting.source = source, plan->setting.target = target;
    plan->setting.by_maisonobe = !strcmp(method, "maisonobe");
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

static PyMethodDef METHODS[] = {{"supported", supported, METH_NOARGS, NULL},
                                {"bind", bind, METH_VARARGS, NULL},
                                {NULL, NULL, 0, NULL}};
static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = METHODS,
                             .m_slots = SLOTS};

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&MODULE); }
