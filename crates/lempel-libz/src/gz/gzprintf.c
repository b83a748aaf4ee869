/* The two functions with variable arguments, which stable Rust cannot define. */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "zlib.h"

int lempel_gz_format_len(gzFile file);

int gzvprintf(gzFile file, const char *format, va_list arguments) {
    char usual[8192];
    int size = lempel_gz_format_len(file);
    if (size < 0)
        return size;
    char *text = (size_t)size <= sizeof usual ? usual : malloc((size_t)size);
    if (text == NULL)
        return Z_MEM_ERROR;

    int len = vsnprintf(text, (size_t)size, format, arguments);
    if (len <= 0 || len >= size)
        len = 0;
    else if (gzwrite(file, text, (unsigned)len) != len)
        gzerror(file, &len);
    if (text != usual)
        free(text);
    return len;
}

int gzprintf(gzFile file, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int len = gzvprintf(file, format, arguments);
    va_end(arguments);
    return len;
}
