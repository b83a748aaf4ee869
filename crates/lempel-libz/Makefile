# make install PREFIX=DIR
#
# Each line of exports.txt has a symbol version, or `-` for none, and the functions of that version.

PREFIX ?= /usr/local
CARGO ?= cargo
OBJCOPY ?= objcopy
CFLAGS ?= -O2
CARGO_TARGET_DIR ?= ../../target
override CARGO_TARGET_DIR := $(abspath $(CARGO_TARGET_DIR))
export CARGO_TARGET_DIR

version := $(shell sed -n 's/^.define ZLIB_VERSION "\(.*\)"/\1/p' include/zlib.h)
exports := $(shell cut -d ' ' -f 2- exports.txt)
archive := $(CARGO_TARGET_DIR)/release/liblempel_libz.a
build := $(CARGO_TARGET_DIR)/libz
prefix := $(abspath $(PREFIX))
root := $(DESTDIR)$(prefix)

.PHONY: all install always
.DELETE_ON_ERROR:

all: $(build)/libz.so.1 $(build)/libz.a

$(archive): always
	$(CARGO) rustc --locked --release --package lempel-libz --crate-type staticlib

$(build)/gzprintf.o: src/gz/gzprintf.c include/zlib.h include/zconf.h
	mkdir -p $(build)
	$(CC) $(CFLAGS) -fPIC -Iinclude -c $< -o $@

# One object in which only zlib's names are global, so that it can be linked beside other Rust code.
$(build)/libz.o: $(build)/gzprintf.o $(archive) exports.txt
	@$(LD) -r --gc-sections --force-group-allocation $(exports:%=--require-defined=%) $< $(archive) -o $@
	@$(OBJCOPY) --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd $(exports:%=--keep-global-symbol=%) $@

$(build)/libz.a: $(build)/libz.o
	$(RM) $@
	$(AR) rcs $@ $<

$(build)/libz.map: exports.txt $(build)/libz.o
	awk '$$1 != "-" { printf "%s { global:", $$1; for (i = 2; i <= NF; i++) printf " %s;", $$i; print " }", last ";"; last = $$1 }' $< >$@

$(build)/libz.so.1: $(build)/libz.o $(build)/libz.map
	$(CC) $(LDFLAGS) -shared -static-libgcc -Wl,-soname,libz.so.1,--version-script,$(build)/libz.map \
		-Wl,--gc-sections,--exclude-libs,ALL,-Bsymbolic-functions,-z,defs,-z,noexecstack,--as-needed $< -o $@ -lpthread -ldl -lm

install: all
	install -d '$(root)/lib/pkgconfig' '$(root)/include'
	install -m 755 $(build)/libz.so.1 '$(root)/lib'
	install -m 644 $(build)/libz.a '$(root)/lib'
	ln -sf libz.so.1 '$(root)/lib/libz.so'
	install -m 644 include/zlib.h include/zconf.h '$(root)/include'
	sed -e 's|@prefix@|$(prefix)|' -e 's|@version@|$(version)|' zlib.pc.in >'$(root)/lib/pkgconfig/zlib.pc'
