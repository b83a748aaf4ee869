//! The buffer for the tokens of one piece.

use alloc::vec::Vec;
use core::fmt;

use lempel_core::memory::resize_exactly;

use crate::bytes::Bytes;
use crate::{MIN_LENGTH, Match, Piece, Token};

/// The most tokens in a piece.
pub const MAX_TOKENS: usize = 4096;

/// Literals are written this many at a time, however few are wanted.
const LITERAL_GROUP: usize = 16;

/// The slots that a piece needs besides one for each byte: two literals of a lazy parse, and a group.
pub const SPARE_SLOTS: usize = 2 + LITERAL_GROUP;

/// The first `count` tokens are in use, and cover `bytes` of input. Bytes without any token are a *literal
/// run*, which a format can code straight from the input.
#[derive(Clone, Default)]
pub struct TokenBuffer {
    pub slots: Vec<Token>,
    pub count: usize,
    pub bytes: usize,
}

impl TokenBuffer {
    /// Empties the buffer, and gives it at least so many `slots`.
    pub fn prepare(&mut self, slots: usize) {
        if self.slots.len() < slots {
            resize_exactly(&mut self.slots, slots, Token::default());
        }
        (self.count, self.bytes) = (0, 0);
    }

    pub fn piece(&self) -> Piece<'_> {
        Piece { tokens: &self.slots[..self.count], bytes: self.bytes }
    }

    /// How many tokens there are, or would be for a literal run.
    pub fn len(&self) -> usize {
        if self.count == 0 { self.bytes } else { self.count }
    }

    pub fn assign_literal_run(&mut self, len: usize) {
        (self.count, self.bytes) = (0, len);
    }

    /// Gives a literal run, which begins at `start` of `input`, its tokens.
    pub fn expand_literal_run(&mut self, input: Bytes<'_>, start: usize) {
        if let (0, len @ 1..) = (self.count, self.bytes) {
            self.bytes = 0;
            self.extend(start, |tokens| {
                tokens.push_literals(input, start, len);
                start + len
            });
        }
    }

    /// Appends the tokens that `parse` writes for the input from position `start` on. `parse` returns the
    /// position at which its last token ends.
    #[inline(always)]
    pub fn extend(&mut self, start: usize, parse: impl FnOnce(&mut TokenWriter<'_>) -> usize) {
        let mut writer = TokenWriter { tokens: &mut self.slots, count: self.count };
        self.bytes += parse(&mut writer) - start;
        self.count = writer.count;
    }
}

impl fmt::Debug for TokenBuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TokenBuffer({} tokens)", self.count)
    }
}

/// Appends to a [`TokenBuffer`], with the count in a register.
pub struct TokenWriter<'a> {
    tokens: &'a mut [Token],
    count: usize,
}

impl TokenWriter<'_> {
    #[inline(always)]
    pub fn push(&mut self, token: Token) {
        self.tokens[self.count] = token;
        self.count += 1;
    }

    /// Appends the `count` bytes at `position` as literals.
    #[inline(always)]
    pub fn push_literals(&mut self, bytes: Bytes<'_>, position: usize, count: usize) {
        let mut done = 0;
        loop {
            let group: &[u8; LITERAL_GROUP] = bytes.read(position + done);
            let first = self.count + done;
            self.tokens[first..first + LITERAL_GROUP].copy_from_slice(&group.map(Token::literal));
            done += LITERAL_GROUP;
            if done >= count {
                break;
            }
        }
        self.count += count;
    }

    /// Appends a repeat of `len` bytes as matches of at most `max_length`, until they cover `wanted` bytes
    /// or too few are left for a match. Returns how many they cover. `distance` is given the bytes so far
    /// and the length of each.
    #[inline(always)]
    pub fn push_long(
        &mut self,
        len: usize,
        max_length: usize,
        wanted: usize,
        distance: impl Fn(usize, usize) -> u32,
    ) -> usize {
        let mut covered = 0;
        while covered < wanted
            && let left @ MIN_LENGTH.. = len - covered
        {
            let leaves_too_few = (max_length + 1..max_length + MIN_LENGTH).contains(&left);
            let length = if leaves_too_few {
                (left - MIN_LENGTH).max(MIN_LENGTH)
            } else {
                left.min(max_length)
            };
            self.push(Token::matched(Match {
                length: length as u32,
                distance: distance(covered, length),
            }));
            covered += length;
        }
        covered
    }

    /// Takes the last token back if it is a literal.
    #[inline(always)]
    pub fn pop_literal(&mut self) -> bool {
        let is_literal = self.count > 0 && self.tokens[self.count - 1].distance() == 0;
        self.count -= usize::from(is_literal);
        is_literal
    }
}
