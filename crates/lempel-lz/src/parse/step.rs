//! Choosing the loop for one piece, and compiling each for every instruction set.

use core::ops::Range;

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

use super::loops;
use super::row::Row;
use crate::buffer::Buffer;
use crate::find::probe::{self, ProbeIndex};
use crate::find::{Effort, HashChains};
use crate::{Prices, Token};

/// The piece to parse, and where its tokens go.
pub struct Step<'a> {
    pub cpu: Cpu,
    pub buffer: &'a Buffer,
    pub max_distance: usize,
    pub max_length: usize,
    pub span: Range<usize>,
    pub row: &'a mut Row,
}

/// Fills the row of `$step` by `$body`, in a function of its own for each instruction set.
macro_rules! fill_row {
    ($step:ident, |$view:ident, $span:ident, $row:ident| $body:expr) => {
        dispatch!($step.cpu, isa => {
            let ($view, $span) = ($step.buffer.view(isa, $step.max_distance, $step.max_length), $step.span.clone());
            $step.row.fill($span.start, #[inline(always)] |$row| $body)
        })
    };
}

impl Step<'_> {
    pub fn literals(self) {
        self.row.fill(self.span.start, |row| {
            self.buffer.bytes[self.span.clone()]
                .iter()
                .for_each(|&byte| row.push(Token::literal(byte)));
            self.span.end
        });
    }

    pub fn runs(self, prices: &Prices) {
        fill_row!(self, |view, span, row| {
            loops::take_all(
                view,
                span,
                row,
                #[inline(always)]
                |position| loops::run_at(view, position, prices),
            )
        });
    }

    pub fn probed(self, index: &mut ProbeIndex) {
        index.extend(self.buffer, self.span.end);
        let links = index.links();
        fill_row!(self, |view, span, row| {
            loops::take_all(
                view,
                span,
                row,
                #[inline(always)]
                |position| probe::find(view, links, position),
            )
        });
    }

    pub fn chained<const DELAY: usize>(
        self,
        chains: &mut HashChains,
        effort: Effort,
        prices: &Prices,
    ) {
        chains.extend(self.buffer, self.span.end, prices);
        let chains = &*chains;
        macro_rules! weigh {
            ($effort:expr) => {
                fill_row!(self, |view, span, row| loops::weigh::<DELAY>(
                    chains.finder(view, prices),
                    $effort,
                    span,
                    row
                ))
            };
        }
        // With the common depths as constants their walks unroll.
        match (effort.first, effort.improving) {
            (Effort::NARROW, Effort::USUAL) => {
                weigh!(Effort { first: Effort::NARROW, improving: Effort::USUAL, ..effort })
            }
            (Effort::NARROW, _) => weigh!(Effort { first: Effort::NARROW, ..effort }),
            (Effort::WIDE, _) => weigh!(Effort { first: Effort::WIDE, ..effort }),
            _ => weigh!(effort),
        }
    }
}
