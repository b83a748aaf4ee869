//! Choosing the loop for one piece, and compiling each for every instruction set.

use core::ops::Range;

use lempel_core::dispatch;

use super::loops;
use super::pace::Pace;
use super::row::Row;
use super::sweep::Sweep;
use crate::buffer::Buffer;
use crate::find::{Effort, HashChains, Trees};
use crate::graph::{self, Graph};
use crate::{Prices, Search, Token};

/// The piece to parse, and where its tokens go.
pub struct Step<'a> {
    pub buffer: &'a Buffer,
    pub max_distance: usize,
    pub max_length: usize,
    pub span: Range<usize>,
    pub row: &'a mut Row,
}

/// Fills the row of `$step` by `$body`, in a function of its own for each instruction set.
macro_rules! fill_row {
    ($step:ident, |$view:ident, $span:ident, $row:ident| $body:expr) => {
        dispatch!($step.buffer.cpu, isa => {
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

    pub fn swept(self, sweep: &mut Sweep, search: Search) {
        let pace = Pace::new(search);
        sweep.set_pace(pace);
        if pace.hops_after(self.row.count, self.row.bytes) {
            return fill_row!(self, |view, span, row| sweep.hop(self.buffer, view, span, row));
        }
        let Self { buffer, max_distance, max_length, span, row } = self;
        dispatch!(buffer.cpu, isa => sweep.look(buffer, buffer.view(isa, max_distance, max_length), span.clone()));
        macro_rules! parse {
            ($pace:expr) => {
                dispatch!(buffer.cpu, isa => sweep.parse($pace, buffer.view(isa, max_distance, max_length), span, row))
            };
        }
        match pace {
            Pace::Greedy => parse!(Pace::Greedy),
            Pace::Lazy => parse!(Pace::Lazy),
            Pace::Thorough => parse!(Pace::Thorough),
        }
    }

    pub fn optimal(
        mut self,
        trees: &mut Trees,
        graph: &mut Graph,
        search: Search,
        prices: &Prices,
    ) {
        self.max_length = self.max_length.min(graph::MAX_LENGTH);
        trees.extend(self.buffer, self.span.end);
        dispatch!(self.buffer.cpu, isa => {
            let view = self.buffer.view(isa, self.max_distance, self.max_length);
            graph.extend(view, trees, search, prices, self.span.clone());
        });
        fill_row!(self, |view, span, row| {
            graph.cheapest_path(view.bytes, span.clone(), &prices.into(), |token| row.push(token));
            span.end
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
