//! Arithmetic coding: each symbol narrows an interval in proportion to its probability, and the
//! code is a number inside what is left.
//!
//! A [`Model`] supplies the probabilities. The two [`Coder`]s and, with the `exact` feature, the
//! rational `Interval` all take the same models.
//!
//! ```
//! # use lempel_entropy as entropy;
//! use entropy::arithmetic::{AdaptiveModel, Coder, End};
//!
//! let (message, mut packed, mut restored) = ([0, 0, 2, 0, 0, 0, 1, 0], Vec::new(), Vec::new());
//! let model = AdaptiveModel::laplace(3)?;
//! Coder::Range.encode(&mut model.clone(), message, &mut packed)?;
//! Coder::Range.decode(&mut model.clone(), &packed, End::Length(8), |symbol| restored.push(symbol))?;
//! assert_eq!(restored, message);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adaptive;
mod bytes;
mod coder;
#[cfg(feature = "exact")]
mod exact;
mod fixed;
mod interval;
mod model;
mod range;
mod wnc;

pub use self::adaptive::{AdaptiveModel, ContextModel};
pub use self::bytes::{ByteModel, decode, encode};
pub use self::coder::{Coder, End};
#[cfg(feature = "exact")]
pub use self::exact::{BigRational, Interval};
pub use self::fixed::StaticModel;
pub use self::model::{MAX_TOTAL, Model, Share};
