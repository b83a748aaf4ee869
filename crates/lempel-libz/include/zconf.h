/* The types and macros that programs written for zlib expect. Part of Lempel: MIT or Apache-2.0. */

#ifndef ZCONF_H
#define ZCONF_H

#include <limits.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/types.h>
#include <unistd.h>

#define MAX_MEM_LEVEL 9
#ifndef MAX_WBITS
#define MAX_WBITS 15
#endif

/* With ZLIB_CONST defined, the input of a stream and its message are const. */
#ifndef z_const
#ifdef ZLIB_CONST
#define z_const const
#else
#define z_const
#endif
#endif

/* These served old compilers and other systems. Programs still write them. */
#ifndef STDC
#define STDC
#endif
#ifndef OF
#define OF(arguments) arguments
#endif
#ifndef Z_ARG
#define Z_ARG(arguments) arguments
#endif
#ifndef FAR
#define FAR
#endif
#ifndef ZEXTERN
#define ZEXTERN extern
#endif
#ifndef ZEXPORT
#define ZEXPORT
#endif
#ifndef ZEXPORTVA
#define ZEXPORTVA
#endif
#define Z_HAVE_STDARG_H
#define Z_HAVE_UNISTD_H

typedef unsigned char Byte, Bytef;
typedef char charf;
typedef int intf;
typedef unsigned int uInt, uIntf, z_crc_t;
typedef unsigned long uLong, uLongf;
typedef size_t z_size_t;
typedef void *voidp, *voidpf;
typedef const void *voidpc;

#ifndef z_off_t
#define z_off_t off_t
#endif

#if defined(_LFS64_LARGEFILE) && _LFS64_LARGEFILE - 0
#define Z_LFS64
#endif
/* The program asks for the functions whose names end in 64. */
#if defined(Z_LFS64) && defined(_LARGEFILE64_SOURCE)
#define Z_LARGE64
#define z_off64_t off64_t
#else
#define z_off64_t z_off_t
#endif
/* The program wants those functions under the usual names. */
#if defined(Z_LFS64) && defined(_FILE_OFFSET_BITS) && _FILE_OFFSET_BITS - 0 == 64
#define Z_WANT64
#endif

#endif
