/* zlib's interface, served by Lempel: MIT or Apache-2.0.
 *
 * It reads and writes Deflate (RFC 1951), bare or as zlib (RFC 1950) or gzip (RFC 1952). Names, numbers
 * and layouts are those of zlib 1.3.1, so that programs built for either library run on both.
 *
 * Unless told otherwise, a function returns Z_OK or a negative code: Z_STREAM_ERROR for a bad stream or
 * argument, and Z_MEM_ERROR if memory was refused. Different streams may be used on different threads.
 */

#ifndef ZLIB_H
#define ZLIB_H

#include "zconf.h"

#ifdef __cplusplus
extern "C" {
#endif

#define ZLIB_VERSION "1.3.1"
#define ZLIB_VERNUM 0x1310
#define ZLIB_VER_MAJOR 1
#define ZLIB_VER_MINOR 3
#define ZLIB_VER_REVISION 1
#define ZLIB_VER_SUBREVISION 0
#define ZLIB_LEMPEL 1 /* Only this header defines it. */

/* Flushes */
#define Z_NO_FLUSH 0
#define Z_PARTIAL_FLUSH 1 /* All input can be decoded; the output may end within a byte. */
#define Z_SYNC_FLUSH 2    /* All input can be decoded; the output ends in 00 00 FF FF. */
#define Z_FULL_FLUSH 3    /* Also, decoding can start here. */
#define Z_FINISH 4        /* No input follows. */
#define Z_BLOCK 5         /* deflate ends the block; inflate stops between blocks. */
#define Z_TREES 6         /* inflate also stops after each block's header. */

/* Return codes */
#define Z_OK 0
#define Z_STREAM_END 1
#define Z_NEED_DICT 2
#define Z_ERRNO (-1)
#define Z_STREAM_ERROR (-2)
#define Z_DATA_ERROR (-3)
#define Z_MEM_ERROR (-4)
#define Z_BUF_ERROR (-5) /* Nothing could be done. The stream can go on with more input or room. */
#define Z_VERSION_ERROR (-6)

/* Levels, from 0 to 9 */
#define Z_NO_COMPRESSION 0
#define Z_BEST_SPEED 1
#define Z_BEST_COMPRESSION 9
#define Z_DEFAULT_COMPRESSION (-1)

/* Strategies */
#define Z_DEFAULT_STRATEGY 0
#define Z_FILTERED 1     /* The same as the default. */
#define Z_HUFFMAN_ONLY 2 /* No matches. */
#define Z_RLE 3          /* Only runs of one byte. */
#define Z_FIXED 4        /* No dynamic Huffman codes. */

/* What deflate takes its input for */
#define Z_BINARY 0
#define Z_TEXT 1
#define Z_ASCII Z_TEXT
#define Z_UNKNOWN 2

#define Z_DEFLATED 8 /* The only method. */
#define Z_NULL 0

typedef voidpf (*alloc_func)(voidpf opaque, uInt items, uInt size);
typedef void (*free_func)(voidpf opaque, voidpf address);

struct internal_state;

/* Set zalloc, zfree and opaque before initialising a stream, and the two buffers before each call. A stream
 * must not be moved. */
typedef struct z_stream_s {
    z_const Bytef *next_in;
    uInt avail_in;
    uLong total_in;
    Bytef *next_out; /* Never null. Bytes beyond those that a call produces are left alone. */
    uInt avail_out;
    uLong total_out;
    z_const char *msg; /* The reason for the last error, or null. */
    struct internal_state *state;
    alloc_func zalloc; /* Null for malloc. */
    free_func zfree;   /* Null for free. */
    voidpf opaque;     /* Passed to both. */
    int data_type;     /* See deflate and inflate. */
    uLong adler;       /* The container's checksum of the plain bytes so far. */
    uLong reserved;
} z_stream, *z_streamp;

/* A gzip header. A null field is absent. The fields ending in _max, and done, serve only inflate. */
typedef struct gz_header_s {
    int text;
    uLong time;
    int xflags; /* deflate sets its own. */
    int os;
    Bytef *extra;
    uInt extra_len;
    uInt extra_max;
    Bytef *name;
    uInt name_max;
    Bytef *comment;
    uInt comm_max;
    int hcrc; /* Whether the header has a checksum of its own. */
    int done;
} gz_header, *gz_headerp;

const char *zlibVersion(void);
#define zlib_version zlibVersion()
/* From the lowest up, two bits each for uInt, uLong, pointers and z_off_t: 1 for 32 bits, 2 for 64. */
uLong zlibCompileFlags(void);
/* The text for a return code. */
const char *zError(int code);

/* ---- Compressing a stream ---- */

/* windowBits is 9 to 15 for zlib, negated for bare Deflate, and 16 more for gzip. memLevel is 1 to 9. The
 * stream takes its memory now: at most (4 << windowBits) + (512 << memLevel) + 8 KiB, or 12 KiB if that is
 * more. deflateInit takes 15 and 8. */
#define deflateInit(stream, level) deflateInit_((stream), (level), ZLIB_VERSION, (int)sizeof(z_stream))
#define deflateInit2(stream, level, method, windowBits, memLevel, strategy) \
    deflateInit2_((stream), (level), (method), (windowBits), (memLevel), (strategy), ZLIB_VERSION, \
                  (int)sizeof(z_stream))
int deflateInit_(z_streamp stream, int level, const char *version, int stream_size);
int deflateInit2_(z_streamp stream, int level, int method, int windowBits, int memLevel, int strategy,
                  const char *version, int stream_size);

/* Works until input or room runs out. While avail_out comes back as 0, call again with the same flush.
 * Z_FINISH is complete at Z_STREAM_END. data_type becomes Z_TEXT or Z_BINARY. */
int deflate(z_streamp stream, int flush);
/* Frees the state. Returns Z_DATA_ERROR if the stream was unfinished. */
int deflateEnd(z_streamp stream);
/* Begins a new stream with the same settings. After deflateResetKeep, bare Deflate may refer to the old. */
int deflateReset(z_streamp stream);
int deflateResetKeep(z_streamp stream);
int deflateCopy(z_streamp target, z_streamp source);

/* Changes level and strategy for later input. It may call deflate with Z_BLOCK, and returns Z_BUF_ERROR,
 * changing nothing, if that leaves input unread. */
int deflateParams(z_streamp stream, int level, int strategy);
/* Sets the effort of the search. Only the last two arguments count. */
int deflateTune(z_streamp stream, int good_length, int max_lazy, int nice_length, int max_chain);
/* The most that len bytes become, if the only flush is Z_FINISH. */
uLong deflateBound(z_streamp stream, uLong len);

/* Gives matches earlier bytes to refer to: for zlib before the first deflate, which leaves the dictionary's
 * Adler-32 in adler; for bare Deflate also after any complete flush. */
int deflateSetDictionary(z_streamp stream, const Bytef *dictionary, uInt len);
/* Copies out the window, of up to 32 KiB, and its length. Either pointer may be null. */
int deflateGetDictionary(z_streamp stream, Bytef *dictionary, uInt *len);
/* For gzip. The header is read by the first deflate of each stream. */
int deflateSetHeader(z_streamp stream, gz_headerp header);
/* The output that is ready and not delivered: whole bytes, and up to 7 bits. Either pointer may be null. */
int deflatePending(z_streamp stream, unsigned *bytes, int *bits);
/* Writes the lowest bits of value, at most 16, before the next block. Returns Z_BUF_ERROR if it cannot. */
int deflatePrime(z_streamp stream, int bits, int value);

/* ---- Decompressing a stream ---- */

/* windowBits is 8 to 15 for zlib, or 0 to follow the header; negated for bare Deflate; 16 more for gzip; and
 * 32 more for either zlib or gzip. inflateInit takes 15. */
#define inflateInit(stream) inflateInit_((stream), ZLIB_VERSION, (int)sizeof(z_stream))
#define inflateInit2(stream, windowBits) inflateInit2_((stream), (windowBits), ZLIB_VERSION, (int)sizeof(z_stream))
int inflateInit_(z_streamp stream, const char *version, int stream_size);
int inflateInit2_(z_streamp stream, int windowBits, const char *version, int stream_size);

/* Works until input or room runs out, or returns Z_STREAM_END just past the stream or gzip member. Damage is
 * Z_DATA_ERROR, with the reason in msg. At Z_NEED_DICT, adler names the dictionary. With Z_FINISH, an
 * unfinished stream is Z_BUF_ERROR.
 *
 * data_type becomes the number of bits that were read and not used, plus 64 from the final block on, plus
 * 128 at a stop between blocks, plus 256 at a stop after a block's header. */
int inflate(z_streamp stream, int flush);
int inflateEnd(z_streamp stream);
/* Begins a new stream. After inflateResetKeep, it may refer to the old one's output. */
int inflateReset(z_streamp stream);
int inflateReset2(z_streamp stream, int windowBits);
int inflateResetKeep(z_streamp stream);
int inflateCopy(z_streamp target, z_streamp source);

/* After Z_NEED_DICT, or at any time for bare Deflate. Returns Z_DATA_ERROR for the wrong dictionary. */
int inflateSetDictionary(z_streamp stream, const Bytef *dictionary, uInt len);
/* Copies out the window, of up to 32 KiB, and its length. Either pointer may be null. */
int inflateGetDictionary(z_streamp stream, Bytef *dictionary, uInt *len);
/* Call it before inflate, which fills the header and sets done to 1, or to -1 for a zlib stream. A field is
 * cut to its _max, and the pointer of an absent one becomes null. */
int inflateGetHeader(z_streamp stream, gz_headerp header);
/* Puts the lowest bits of value, at most 16, before the input of bare Deflate. A negative count drops the
 * unused bits. */
int inflatePrime(z_streamp stream, int bits, int value);
/* At a literal or a match: how many of its bits are decoded, times 65536, plus how many of its bytes are
 * written. Elsewhere -65536, plus the bytes that a stored block has left. */
long inflateMark(z_streamp stream);
/* Skips input up to the end of the next flush marker. Returns Z_DATA_ERROR while it has found none, and
 * Z_BUF_ERROR without input. Checksums are no longer compared. */
int inflateSync(z_streamp stream);
/* 1 if the input has ended just before the 00 00 FF FF of a flush marker, or else 0. */
int inflateSyncPoint(z_streamp stream);
/* Turns the comparing of checksums off, or on. */
int inflateValidate(z_streamp stream, int check);
/* Returns Z_DATA_ERROR: a match that reaches too far back is never allowed. */
int inflateUndermine(z_streamp stream, int subvert);
/* The number of entries in the decoding tables. */
unsigned long inflateCodesUsed(z_streamp stream);

/* ---- Decompressing bare Deflate through functions ---- */

/* Points *start to more input and returns its length, or returns 0. */
typedef unsigned (*in_func)(void *context, z_const unsigned char **start);
/* Takes len bytes of output and returns 0, or returns something else. */
typedef int (*out_func)(void *context, unsigned char *start, unsigned len);

/* window has 1 << windowBits bytes, and holds the output that is handed over. */
#define inflateBackInit(stream, windowBits, window) \
    inflateBackInit_((stream), (windowBits), (window), ZLIB_VERSION, (int)sizeof(z_stream))
int inflateBackInit_(z_streamp stream, int windowBits, unsigned char *window, const char *version,
                     int stream_size);
/* Decodes one whole stream, starting with next_in unless that is null, and leaves the unused input there.
 * Returns Z_STREAM_END, Z_DATA_ERROR, or Z_BUF_ERROR if a function failed: in, if next_in is null. */
int inflateBack(z_streamp stream, in_func in, void *in_context, out_func out, void *out_context);
int inflateBackEnd(z_streamp stream);

/* ---- Whole buffers, as zlib streams ---- */

/* *output_len is the room, and becomes the length. Too little room is Z_BUF_ERROR. */
int compress(Bytef *output, uLongf *output_len, const Bytef *input, uLong input_len);
int compress2(Bytef *output, uLongf *output_len, const Bytef *input, uLong input_len, int level);
/* The room that is always enough for them. */
uLong compressBound(uLong len);
/* A damaged or truncated stream is Z_DATA_ERROR. *input_len becomes the length that was read. */
int uncompress(Bytef *output, uLongf *output_len, const Bytef *input, uLong input_len);
int uncompress2(Bytef *output, uLongf *output_len, const Bytef *input, uLong *input_len);

/* ---- gzip files ---- */

/* Only the macro gzgetc may use these fields. */
typedef struct gzFile_s {
    unsigned have;
    unsigned char *next;
    z_off64_t pos;
} *gzFile;

#ifdef Z_WANT64
#define gzopen gzopen64
#define gzseek gzseek64
#define gztell gztell64
#define gzoffset gzoffset64
#define adler32_combine adler32_combine64
#define crc32_combine crc32_combine64
#define crc32_combine_gen crc32_combine_gen64
#endif

/* mode has r, w or a, and may have: a level; f, h, R or F for a strategy; T to write without gzip; x for
 * O_EXCL; and e for O_CLOEXEC. A file that is not gzip is read as it is. Both return null on failure. */
gzFile gzopen(const char *path, const char *mode);
gzFile gzdopen(int descriptor, const char *mode);
/* Sets the size of the buffers, 8192 by default, before the first read or write. Returns 0 or -1. */
int gzbuffer(gzFile file, unsigned size);
int gzsetparams(gzFile file, int level, int strategy);

/* Reads through all members, and ignores what follows them. Returns the bytes read, or -1. A truncated file
 * only sets Z_BUF_ERROR, for gzerror and gzclose. */
int gzread(gzFile file, voidp buffer, unsigned len);
/* Returns the bytes written, or 0. */
int gzwrite(gzFile file, voidpc buffer, unsigned len);
/* These are like their namesakes in stdio.h. gzputs returns the bytes written. */
z_size_t gzfread(voidp buffer, z_size_t size, z_size_t items, gzFile file);
z_size_t gzfwrite(voidpc buffer, z_size_t size, z_size_t items, gzFile file);
char *gzgets(gzFile file, char *line, int size);
int gzputs(gzFile file, const char *text);
int gzputc(gzFile file, int byte);
int gzungetc(int byte, gzFile file);
int gzgetc(gzFile file);
int gzgetc_(gzFile file);
#define gzgetc(file) ((file)->have == 0 ? (gzgetc)(file) : ((file)->pos++, (file)->have--, *(file)->next++))
/* Returns the bytes written or a negative code. A text that does not fit the buffer is not written. */
int gzprintf(gzFile file, const char *format, ...);
int gzvprintf(gzFile file, const char *format, va_list arguments);
/* After Z_FINISH, further data begins a new member. */
int gzflush(gzFile file, int flush);

/* Offsets count plain bytes, and -1 is failure. There is no SEEK_END. A reader goes back by starting again,
 * and a writer can only go forward, by writing zeros. */
z_off_t gzseek(gzFile file, z_off_t offset, int whence);
z_off_t gztell(gzFile file);
int gzrewind(gzFile file);
/* The offset in the file itself. */
z_off_t gzoffset(gzFile file);
/* Whether a read has asked for more than there is. */
int gzeof(gzFile file);
/* Whether the bytes are passed through without gzip. */
int gzdirect(gzFile file);

/* The last error's text, valid until the next call, and its code. For Z_ERRNO, see errno. */
const char *gzerror(gzFile file, int *code);
/* Forgets the error and the end of the file, which may have grown. */
void gzclearerr(gzFile file);
/* Finishes, closes and frees the file. The other two take only a reader, or a writer. */
int gzclose(gzFile file);
int gzclose_r(gzFile file);
int gzclose_w(gzFile file);

/* ---- Checksums ---- */

/* Each goes on from value over the bytes. A null pointer gives the value to start with. */
uLong adler32(uLong value, const Bytef *bytes, uInt len);
uLong adler32_z(uLong value, const Bytef *bytes, z_size_t len);
uLong crc32(uLong value, const Bytef *bytes, uInt len);
uLong crc32_z(uLong value, const Bytef *bytes, z_size_t len);
/* The checksum of two sequences joined. */
uLong adler32_combine(uLong first, uLong second, z_off_t second_len);
uLong crc32_combine(uLong first, uLong second, z_off_t second_len);
/* crc32_combine in two steps, of which the first serves every sequence of that length. */
uLong crc32_combine_gen(z_off_t second_len);
uLong crc32_combine_op(uLong first, uLong second, uLong op);
/* The 256 remainders for computing CRC-32 a byte at a time. */
const z_crc_t *get_crc_table(void);

#ifdef Z_LARGE64
gzFile gzopen64(const char *path, const char *mode);
z_off64_t gzseek64(gzFile file, z_off64_t offset, int whence);
z_off64_t gztell64(gzFile file);
z_off64_t gzoffset64(gzFile file);
uLong adler32_combine64(uLong first, uLong second, z_off64_t second_len);
uLong crc32_combine64(uLong first, uLong second, z_off64_t second_len);
uLong crc32_combine_gen64(z_off64_t second_len);
#endif

#ifdef __cplusplus
}
#endif

#endif
