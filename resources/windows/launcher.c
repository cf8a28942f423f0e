/* Python in a program of our own name, so that the taskbar and "Open with" show DCFLP.
 * It is built twice: as dcflp.exe for the window, and as dcflp.com, which a terminal prefers. */

#include <Python.h>

int wmain(int count, wchar_t **arguments)
{
    PyConfig config;
    PyConfig_InitPythonConfig(&config);
    config.parse_argv = 0;
    PyConfig_SetArgv(&config, count, arguments);
    PyConfig_SetString(&config, &config.run_command,
        L"import sys\n"
        /* Child processes need a plain Python. */
        L"sys.executable = sys._base_executable = sys.prefix + '\\\\python.exe'\n"
        L"from dcflp_gui.__main__ import main\n"
        L"sys.exit(main())\n");
    PyStatus status = Py_InitializeFromConfig(&config);
    if (PyStatus_Exception(status))
        Py_ExitStatusException(status);
    return Py_RunMain();
}
