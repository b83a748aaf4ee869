"""Writes sample.gz: a dynamic, a fixed and a stored member, with a start of a span in each."""
import zlib

def member(plain, level, strategy):
    packer = zlib.compressobj(level, zlib.DEFLATED, 31, 8, strategy)
    return packer.compress(plain) + packer.flush()

lines = b"".join(b"%d bottles on wall %d\n" % (n % 100, n // 100) for n in range(5000))
with open("sample.gz", "wb") as file:
    file.write(member(lines[:50000], 9, zlib.Z_DEFAULT_STRATEGY))
    file.write(member(lines[50000:97000], 9, zlib.Z_FIXED))
    file.write(member(lines[97000:100000], 0, zlib.Z_DEFAULT_STRATEGY))
