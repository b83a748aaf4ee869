//! Declaring the type whose values prove that an instruction set is present.

/// The type gets `detect`, and `enter`, which runs code that is compiled for it.
#[allow(unused_macro_rules, reason = "each target uses some")]
macro_rules! instruction_set {
    // Only with a public field may a `match` leave the type out.
    ($name:ident($field:vis _) is absent) => {
        /// An instruction set that this target never has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name($field core::convert::Infallible);

        impl $name {
            pub(super) fn detect() -> Option<Self> {
                None
            }

            #[allow(dead_code, reason = "only some absent sets implement `Isa`")]
            pub(super) fn enter<R>(self, _: impl FnOnce() -> R) -> R {
                match self.0 {}
            }
        }
    };
    ($name:ident is built in) => {
        /// An instruction set that this target always has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name(());

        impl $name {
            pub(super) fn detect() -> Option<Self> {
                Some(Self(()))
            }

            #[inline(never)]
            pub(super) fn enter<R>(self, body: impl FnOnce() -> R) -> R {
                body()
            }
        }
    };
    ($(#[$doc:meta])* $name:ident: $($feature:tt),*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name(pub(super) ());

        impl $name {
            pub(super) fn detect() -> Option<Self> {
                #[cfg(feature = "std")]
                let present = [$(std::is_x86_feature_detected!($feature)),*];
                #[cfg(not(feature = "std"))]
                let present = [$(cfg!(target_feature = $feature)),*];
                (!present.contains(&false)).then_some(Self(()))
            }

            #[inline(always)]
            pub(super) fn enter<R>(self, body: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])*
                // Within another such function it would be inlined, and share its registers.
                #[inline(never)]
                fn with_features<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: `self` proves the features.
                unsafe { with_features(body) }
            }
        }
    };
}
