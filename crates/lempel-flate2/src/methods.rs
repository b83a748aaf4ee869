//! The methods and impls that many types share.

/// `total_in` and `total_out`, from a `Position`.
macro_rules! total_methods {
    (|$this:ident| $totals:expr) => {
        /// The bytes that this stream has taken in.
        pub fn total_in(&self) -> u64 {
            let $this = self;
            $totals.input
        }

        /// The bytes that this stream has produced.
        pub fn total_out(&self) -> u64 {
            let $this = self;
            $totals.output
        }
    };
}

/// `get_ref`, `get_mut` and `into_inner`, for the `$inner` in a field.
macro_rules! inner_methods {
    ($inner:ident: $($field:tt).+) => {
        /// The stream inside.
        pub fn get_ref(&self) -> &$inner {
            &self.$($field).+
        }

        /// The stream inside. Bytes that pass it here do not pass this adapter.
        pub fn get_mut(&mut self) -> &mut $inner {
            &mut self.$($field).+
        }

        /// Gives the stream inside back. What this adapter has buffered is lost.
        pub fn into_inner(self) -> $inner {
            self.$($field).+
        }
    };
}

/// Lets an adapter that reads from a two-way stream write to it directly.
macro_rules! write_through {
    ($name:ident: $bound:ident) => {
        impl<R: $bound + Write> Write for $name<R> {
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                self.get_mut().write(bytes)
            }

            fn flush(&mut self) -> io::Result<()> {
                self.get_mut().flush()
            }
        }
    };
}

/// Makes an error type of `$name`, which shows as `$title` and the reason, if there is one.
macro_rules! error_impls {
    ($name:ident, $title:literal, |$error:ident| $reason:expr) => {
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $error = self;
                f.write_str($title)?;
                $reason.map_or(Ok(()), |reason| write!(f, ": {reason}"))
            }
        }

        impl error::Error for $name {}

        impl From<$name> for io::Error {
            fn from(error: $name) -> Self {
                Self::other(error)
            }
        }
    };
}
