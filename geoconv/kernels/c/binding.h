/* What the three Python modules share. setup.py asks for the stable ABI wherever there is one. */
#include <Python.h>

/* They keep no state, so free-threaded Python need not switch its lock back on for them. */
static PyModuleDef_Slot SLOTS[] = {
#ifdef Py_GIL_DISABLED
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0, NULL}};
