/* with_home PROGRAM ARGUMENTS...
 *
 * Runs a program with USERPROFILE set to CEOS_TEST_HOME. Wine ignores a USERPROFILE that is set outside it. */
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>
#include <shlwapi.h>

int wmain(void)
{
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION child;
    DWORD exit_code;
    wchar_t *command = _wcsdup(PathGetArgsW(GetCommandLineW()));

    SetEnvironmentVariableW(L"USERPROFILE", _wgetenv(L"CEOS_TEST_HOME"));
    if (!CreateProcessW(NULL, command, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child)) {
        fprintf(stderr, "cannot start %ls: error %lu\n", command, GetLastError());
        return 127;
    }
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &exit_code);
    return (int)exit_code;
}
