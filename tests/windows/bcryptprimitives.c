/* Rust's standard library takes random numbers from this DLL, which Wine 8 lacks. The tests put
 * this stand-in into their Wine prefix. It is never shipped, since Windows 10 has the real one. */

#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count)
{
    return RtlGenRandom(bytes, (ULONG)count);
}
