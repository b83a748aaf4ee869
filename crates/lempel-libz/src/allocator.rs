//! Taking a stream's memory from its `zalloc`.
//!
//! Stable Rust gives collections no allocator of their own. So this library's global allocator asks the stream
//! that the thread is working on, and each block remembers how it is to be freed.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ffi::{c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use crate::abi::{Allocate, Free};

/// A caller's allocator.
#[derive(Clone, Copy)]
pub struct Source {
    pub allocate: Allocate,
    pub free: Free,
    pub opaque: *mut c_void,
}

impl Source {
    pub const MALLOC: Self =
        Self { allocate: allocate_by_malloc, free: free_by_malloc, opaque: ptr::null_mut() };
}

unsafe extern "C" fn allocate_by_malloc(
    _: *mut c_void,
    items: c_uint,
    size: c_uint,
) -> *mut c_void {
    // SAFETY: `malloc` takes any size.
    (items as usize)
        .checked_mul(size as usize)
        .map_or(ptr::null_mut(), |len| unsafe { libc::malloc(len) })
}

unsafe extern "C" fn free_by_malloc(_: *mut c_void, address: *mut c_void) {
    // SAFETY: the address came from `malloc`.
    unsafe { libc::free(address) }
}

#[derive(Clone, Copy)]
struct Scope {
    source: Option<Source>,
    has_refused: bool,
}

thread_local! {
    static SCOPE: Cell<Scope> = const { Cell::new(Scope { source: None, has_refused: false }) };
}

/// How a call from C went wrong.
pub enum Mishap<T> {
    Panicked,
    /// The call has its result, but `malloc` had to stand in for the source.
    Refused(T),
}

/// Runs the `body` of a call from C, with its memory from `source` or else from `malloc`.
pub fn enter<T>(source: Option<Source>, body: impl FnOnce() -> T) -> Result<T, Mishap<T>> {
    let outer = SCOPE.replace(Scope { source, has_refused: false });
    let result = catch_unwind(AssertUnwindSafe(body));
    match (result, SCOPE.replace(outer).has_refused) {
        (Ok(value), false) => Ok(value),
        (Ok(value), true) => Err(Mishap::Refused(value)),
        (Err(_), _) => Err(Mishap::Panicked),
    }
}

/// What precedes each block.
#[derive(Clone, Copy)]
struct Header {
    start: *mut c_void,
    free: Free,
    opaque: *mut c_void,
}

struct Forwarding;

#[global_allocator]
static ALLOCATOR: Forwarding = Forwarding;

// SAFETY: a block is aligned within an allocation that has room for that, and for the header before it.
unsafe impl GlobalAlloc for Forwarding {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (len, scope) = (size_of::<Header>() + layout.align() - 1 + layout.size(), SCOPE.get());
        let (mut start, mut source) = (ptr::null_mut(), Source::MALLOC);
        if let Some(own) = scope.source {
            // nginx takes a request for one item to be zlib's state, and rounds it up to 8 KiB.
            // SAFETY: the caller of the stream vouches for its allocator.
            start = c_uint::try_from(len)
                .map_or(start, |len| unsafe { (own.allocate)(own.opaque, len, 1) });
            source = own;
        }
        if start.is_null() {
            // Most allocations cannot fail without an abort. This way the call ends, and then reports it.
            SCOPE.set(Scope { has_refused: scope.source.is_some(), ..scope });
            // SAFETY: `malloc` takes any size.
            (start, source) = (unsafe { libc::malloc(len) }, Source::MALLOC);
        }
        if start.is_null() {
            return ptr::null_mut();
        }
        let block = start
            .cast::<u8>()
            .map_addr(|address| (address + size_of::<Header>()).next_multiple_of(layout.align()));
        // SAFETY: the header lies between `start` and the block.
        unsafe {
            block.cast::<Header>().sub(1).write_unaligned(Header {
                start,
                free: source.free,
                opaque: source.opaque,
            })
        };
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: `alloc` wrote the header.
        unsafe {
            let Header { start, free, opaque } = block.cast::<Header>().sub(1).read_unaligned();
            free(opaque, start);
        }
    }
}
