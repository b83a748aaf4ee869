//! What stands in for `x86.rs` on other architectures: the same names, and no values.

instruction_set!(Avx2(pub _) is absent);
instruction_set!(Avx512(pub _) is absent);

/// Does nothing: stable Rust has no portable prefetch.
#[inline(always)]
pub fn prefetch<T>(_address: *const T) {}

/// `dispatch!(cpu, isa => body)` evaluates `body` with `isa` bound to the `Isa` of `cpu`.
#[doc(hidden)]
#[macro_export]
macro_rules! dispatch {
    ($cpu:expr, $isa:ident => $body:expr) => {
        $crate::dispatch_among!([Portable, Simd128], $cpu, $isa => $body)
    };
}

/// Drops its items, which name x86 intrinsics.
#[doc(hidden)]
#[macro_export]
macro_rules! x86_only {
    ($($code:tt)*) => {};
}

/// Drops the call of a kernel: there is no `proof` with which to reach it.
#[doc(hidden)]
#[macro_export]
macro_rules! x86_kernel {
    ($proof:ident, $call:expr) => {
        match $proof.0 {}
    };
}
