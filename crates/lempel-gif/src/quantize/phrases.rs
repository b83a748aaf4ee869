//! A copy of the LZW encoder's table, which tells what indices would come for free.

const TABLE_LEN: usize = 4096;
/// No phrase of several indices has this code.
const NONE: u16 = 0;

/// A trie in which each phrase lists its continuations.
pub struct Phrases {
    /// For each code: its last index, its first continuation, and the next continuation of its prefix.
    nodes: Vec<(u8, u16, u16)>,
    first_code: usize,
    current: Option<u16>,
}

impl Phrases {
    /// The table at the start of a frame whose indices go up to `highest`.
    pub fn new(highest: u8) -> Self {
        let first_code = (2 << (highest | 2).ilog2()) + 2;
        Self { nodes: vec![(0, NONE, NONE); first_code], first_code, current: None }
    }

    /// The indices that continue the current phrase, each with the longer phrase's code.
    #[inline(always)]
    pub fn continuations(&self) -> impl Iterator<Item = (u8, u16)> {
        let first = self.current.map(|code| self.nodes[usize::from(code)].1);
        std::iter::successors(first, |&code| Some(self.nodes[usize::from(code)].2))
            .take_while(|&code| code != NONE)
            .map(|code| (self.nodes[usize::from(code)].0, code))
    }

    #[inline(always)]
    pub fn continue_with(&mut self, code: u16) {
        self.current = Some(code);
    }

    /// Ends the current phrase at an `index` that is none of its continuations.
    #[inline(always)]
    pub fn begin_with(&mut self, index: u8) {
        match self.current.replace(index.into()).map(usize::from) {
            Some(prefix) if self.nodes.len() < TABLE_LEN => {
                self.nodes.push((index, NONE, self.nodes[prefix].1));
                self.nodes[prefix].1 = self.nodes.len() as u16 - 1;
            }
            Some(_) => {
                self.nodes.truncate(self.first_code);
                self.nodes.fill((0, NONE, NONE));
            }
            None => {}
        }
    }
}
