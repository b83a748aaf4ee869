//! The state behind a `z_stream`: making it, finding it again, copying and freeing it.

use std::ffi::{c_char, c_int};
use std::ptr;

use crate::abi::{Code, Stream};
use crate::allocator::{Mishap, Source, enter};

pub trait State: Clone {
    /// Tells the kinds of state apart, so that `inflate` refuses a stream of `deflate`.
    const TAG: u32;
}

#[repr(C)]
struct Attached<T> {
    /// As in zlib, a stream that was moved or copied by its caller is refused.
    owner: *const Stream,
    tag: u32,
    state: T,
}

fn source_of(stream: &Stream) -> Option<Source> {
    Some(Source { allocate: stream.zalloc?, free: stream.zfree?, opaque: stream.opaque })
}

/// Gives `stream` the state that `make` returns, if the caller was compiled for this interface.
///
/// # Safety
///
/// `stream` is null or writable, with its three fields for the allocator set. `version` is null or a C string.
pub unsafe fn attach<T: State>(
    stream: *mut Stream,
    (version, stream_size): (*const c_char, c_int),
    make: impl FnOnce(&mut Stream) -> Result<T, Code>,
) -> Code {
    // SAFETY: the caller's promise.
    let (major, stream) = unsafe { (version.as_ref(), stream.as_mut()) };
    if major != Some(&(b'1' as c_char)) || stream_size != size_of::<Stream>() as c_int {
        return Code::VERSION_ERROR;
    }
    let Some(stream) = stream else { return Code::STREAM_ERROR };
    if stream.zalloc.is_none() {
        (stream.zalloc, stream.opaque) = (Some(Source::MALLOC.allocate), ptr::null_mut());
    }
    stream.zfree.get_or_insert(Source::MALLOC.free);
    stream.msg = ptr::null();
    attach_to(stream, make)
}

fn attach_to<T: State>(
    stream: &mut Stream,
    make: impl FnOnce(&mut Stream) -> Result<T, Code>,
) -> Code {
    let owner = &raw const *stream;
    stream.state = ptr::null_mut();
    match enter(source_of(stream), || {
        make(stream).map(|state| Box::new(Attached { owner, tag: T::TAG, state }))
    }) {
        Ok(Ok(attached)) => {
            stream.state = Box::into_raw(attached).cast();
            Code::OK
        }
        Ok(Err(code)) => code,
        Err(Mishap::Refused(_)) => stream.fail(Code::MEM_ERROR),
        Err(Mishap::Panicked) => Code::STREAM_ERROR,
    }
}

/// # Safety
///
/// `stream` is null, or its `state` is null or was set by [`attach`].
unsafe fn find<T: State>(stream: *const Stream) -> Option<(*mut Attached<T>, Source)> {
    // SAFETY: the caller's promise. Every kind of state begins alike.
    unsafe {
        let (state, source) =
            stream.as_ref().and_then(|stream| Some((stream.state, source_of(stream)?)))?;
        let &Attached { owner, tag, .. } = state.cast::<Attached<()>>().as_ref()?;
        (owner == stream && tag == T::TAG).then_some((state.cast(), source))
    }
}

/// Runs `body` on `stream` and its state, if that is a `T`.
///
/// # Safety
///
/// `stream` is null, or its `state` is null or was set by [`attach`].
pub unsafe fn try_with_state<T: State, R>(
    stream: *mut Stream,
    body: impl FnOnce(&mut Stream, &mut T) -> R,
) -> Result<R, Code> {
    // SAFETY: the caller's promise.
    let (stream, state, source) = unsafe {
        let (attached, source) = find::<T>(stream).ok_or(Code::STREAM_ERROR)?;
        (&mut *stream, &mut (*attached).state, source)
    };
    enter(Some(source), || body(stream, state)).map_err(|mishap| match mishap {
        Mishap::Refused(_) => Code::MEM_ERROR,
        Mishap::Panicked => Code::STREAM_ERROR,
    })
}

/// Like [`try_with_state`], for a function that returns a code.
///
/// # Safety
///
/// As for [`try_with_state`].
pub unsafe fn with_state<T: State>(
    stream: *mut Stream,
    body: impl FnOnce(&mut Stream, &mut T) -> Code,
) -> Code {
    // SAFETY: the caller's promise.
    unsafe { try_with_state(stream, body) }.unwrap_or_else(|code| code)
}

/// Makes `target` a copy of `source`, with a state of its own.
///
/// # Safety
///
/// As for [`try_with_state`]. `target` is null or writable, and another stream.
pub unsafe fn copy<T: State>(target: *mut Stream, source: *const Stream) -> Code {
    // SAFETY: the caller's promise.
    unsafe {
        let Some((attached, _)) = find::<T>(source).filter(|_| !target.is_null()) else {
            return Code::STREAM_ERROR;
        };
        target.write(*source);
        attach_to(&mut *target, |_| Ok((*attached).state.clone()))
    }
}

/// Frees the state of `stream`, and returns its `verdict`.
///
/// # Safety
///
/// As for [`try_with_state`].
pub unsafe fn detach<T: State>(stream: *mut Stream, verdict: impl FnOnce(&T) -> Code) -> Code {
    // SAFETY: the caller's promise, and `attach` made the box.
    unsafe {
        let Some((attached, _)) = find::<T>(stream) else { return Code::STREAM_ERROR };
        (*stream).state = ptr::null_mut();
        verdict(&Box::from_raw(attached).state)
    }
}
