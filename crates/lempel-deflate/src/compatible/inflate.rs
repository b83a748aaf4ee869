//! A decoder whose calls read as much as those of zlib's `inflate`, and fail when they do.

use lempel_core::{Progress, Status};
use lempel_lz::WindowSize;

use super::Output;
use crate::container::Format;
use crate::container::decoder::{ContainerDecoder, State};
use crate::container::gzip_header::{Header, MAGIC};
use crate::decode::blocks::Rules;
use crate::decode::mark::{Mark, Pause, Place};
use crate::fault::Fault;
use crate::options::DecompressOptions;

/// The streams that a decoder takes.
#[derive(Clone, Copy, Debug)]
pub struct Accepted {
    /// With neither, the stream is raw.
    pub zlib: bool,
    pub gzip: bool,
    /// `None` leaves it to the header.
    pub window: Option<WindowSize>,
}

impl Accepted {
    pub fn only(format: Format, window: WindowSize) -> Self {
        Self { zlib: format == Format::Zlib, gzip: format == Format::Gzip, window: Some(window) }
    }

    pub fn is_raw(self) -> bool {
        !self.zlib && !self.gzip
    }
}

/// It reads one gzip member or other stream.
#[derive(Clone, Debug)]
pub struct Inflate {
    decoder: ContainerDecoder,
    accepted: Accepted,
    /// The first bytes of a header. zlib judges them only once there are two, and for gzip four.
    lead: [u8; 4],
    lead_len: usize,
    is_past_lead: bool,
    /// A fault in those bytes.
    refusal: Option<Fault>,
}

impl Inflate {
    #[inline]
    pub fn new(accepted: Accepted) -> Self {
        let options = DecompressOptions {
            single_member: true,
            max_header_text: usize::MAX,
            ..DecompressOptions::default()
        };
        let decoder = ContainerDecoder::new(Some(Format::Raw), options);
        let mut this = Self {
            decoder,
            accepted,
            lead: [0; _],
            lead_len: 0,
            is_past_lead: false,
            refusal: None,
        };
        this.decoder.inflater.blocks.rules = Rules::AsZlib;
        this.reset(accepted, false);
        this
    }

    /// Begins a stream. If it `keeps_window`, it may refer to the output so far.
    pub fn reset(&mut self, accepted: Accepted, keeps_window: bool) {
        let decoder = &mut self.decoder;
        (decoder.expected, decoder.forced_window) =
            (Some(Format::Raw), accepted.window.map(WindowSize::bytes));
        (decoder.keeps_history, decoder.kept_text_len) = (keeps_window, None);
        decoder.reset();
        (self.accepted, self.lead_len, self.is_past_lead, self.refusal) =
            (accepted, 0, accepted.is_raw(), None);
    }

    pub fn accepted(&self) -> Accepted {
        self.accepted
    }

    /// A fault is left for [`fault`](Self::fault) to tell.
    pub fn decode(&mut self, input: &[u8], output: Output<'_>, pause: Pause) -> Progress {
        self.decoder.inflater.blocks.pause = pause;
        let mut stopped = Progress { read: 0, written: 0, status: Status::NeedsInput };
        if !self.is_past_lead && self.refusal.is_none() {
            stopped.read = self.read_lead(input);
            let has_paused = pause != Pause::Never && self.mark().place == Place::BetweenBlocks;
            if has_paused || stopped.read == input.len() {
                return stopped;
            }
        }
        if !self.is_past_lead {
            return stopped;
        }
        let result = self.decoder.process_into(&input[stopped.read..], output, false);
        result
            .map_or(stopped, |progress| Progress { read: stopped.read + progress.read, ..progress })
    }

    /// Gathers the lead from `input`, and says how much that took. A whole lead decides the format.
    fn read_lead(&mut self, input: &[u8]) -> usize {
        let (Accepted { zlib, gzip, window }, mut read) = (self.accepted, 0);
        let is_gzip = loop {
            let is_gzip = gzip && self.lead[..self.lead_len].starts_with(&MAGIC);
            match input.get(read) {
                _ if self.lead_len == if is_gzip { 4 } else { 2 } => break is_gzip,
                Some(&byte) => {
                    (self.lead[self.lead_len], self.lead_len, read) =
                        (byte, self.lead_len + 1, read + 1)
                }
                None => return read,
            }
        };
        let [first, second, ..] = self.lead;
        if !is_gzip && !zlib {
            self.refusal = Some(Fault::NotZlib([first, second]));
            return read;
        }
        self.decoder.expected = Some(if is_gzip { Format::Gzip } else { Format::Zlib });
        _ = self.decoder.process(&self.lead[..self.lead_len], &mut [], false);
        let declared_bits = (first >> 4) + 8;
        let is_too_wide = !is_gzip && window.is_some_and(|window| declared_bits > window.bits());
        self.refusal = self.fault().or(is_too_wide.then_some(Fault::WindowTooLarge(declared_bits)));
        self.is_past_lead = self.refusal.is_none();
        read
    }

    pub fn fault(&self) -> Option<Fault> {
        match self.decoder.state {
            _ if self.refusal.is_some() => self.refusal.clone(),
            State::Failed(ref error) => error.fault().cloned(),
            State::Dictionary { id, .. } => Some(Fault::DictionaryNeeded { id }),
            _ => None,
        }
    }

    pub fn mark(&self) -> Mark {
        self.decoder.mark()
    }

    /// Whether the stream is known not to be gzip.
    pub fn lacks_header(&self) -> bool {
        self.lead_len >= 2 && !self.lead.starts_with(&MAGIC)
    }

    pub fn header(&self) -> Option<&Header> {
        self.decoder.header.as_ref()
    }

    /// For this stream: keeps the extra field of a gzip header, and so much of its name and its comment.
    pub fn keep_header_fields(&mut self, text_len: usize) {
        self.decoder.kept_text_len = Some(text_len);
    }

    /// The container's checksum of the output so far, once its header is read, and unless data was lost.
    pub fn checksum(&self) -> Option<u32> {
        let checksum = self.decoder.checksum;
        (checksum.format() != Format::Raw && !self.decoder.has_lost_data).then(|| checksum.value())
    }

    /// For this stream and later ones.
    pub fn set_verifying(&mut self, verifies: bool) {
        self.decoder.verifies = verifies;
    }

    pub fn window(&self) -> &[u8] {
        self.decoder.inflater.window()
    }

    pub fn insert_dictionary(&mut self, dictionary: &[u8]) -> bool {
        self.is_past_lead && self.decoder.insert_dictionary(dictionary)
    }

    pub fn prime(&mut self, bits: u16, count: u8) -> bool {
        self.is_past_lead && self.decoder.prime(bits, count)
    }

    pub fn drop_unused_bits(&mut self) {
        self.decoder.drop_unused_bits();
    }

    /// The entries of the decoding tables.
    pub fn table_len(&self) -> usize {
        self.decoder.inflater.table_len()
    }

    pub fn is_searching(&self) -> bool {
        matches!(self.decoder.state, State::Searching(_))
    }

    /// Whether a whole byte was read and not decoded.
    pub fn holds_input(&self) -> bool {
        (!self.is_past_lead && self.lead_len > 0) || self.mark().unused_bits >= 8
    }

    /// Like [`Decompressor::resync`](crate::generic::Decompressor::resync). As in zlib, later streams too are
    /// then not verified, and are raw if this one had no header yet.
    pub fn resync(&mut self, input: &[u8]) -> Option<usize> {
        let (lead, held_len) = (self.lead, if self.is_past_lead { 0 } else { self.lead_len });
        if !self.is_past_lead {
            self.reset(self.accepted, false);
            self.is_past_lead = true;
        }
        let found = self
            .decoder
            .resync(&lead[..held_len])
            .map(|_| 0)
            .or_else(|| self.decoder.resync(input))?;
        if self.decoder.checksum.format() == Format::Raw {
            (self.accepted.zlib, self.accepted.gzip) = (false, false);
        }
        self.decoder.verifies = false;
        Some(found)
    }
}
