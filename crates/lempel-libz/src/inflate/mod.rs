//! The state of an `inflate` stream, and zlib's verdict on each call.

pub mod back;
pub mod calls;

use std::ffi::{CStr, c_int};
use std::mem::MaybeUninit;
use std::ptr;

use lempel_core::{Flush, Progress, Status};
use lempel_deflate::deflate::{Fault, Format, Pause, Place, WindowSize};
use lempel_deflate::generic::{AnyFormat, Decompressor};

use crate::abi::{Code, GzHeader, Stream, Z_BLOCK, Z_FINISH, Z_TREES, room};
use crate::state::State;

/// What `windowBits` stands for.
#[derive(Clone, Copy, Debug)]
struct Settings {
    /// With neither, the stream is raw.
    takes_zlib: bool,
    takes_gzip: bool,
    /// `None` leaves it to the header.
    window: Option<WindowSize>,
}

impl Settings {
    fn new(window_bits: c_int) -> Option<Self> {
        let (takes_zlib, takes_gzip, bits) = match window_bits {
            -15..0 => (false, false, -window_bits),
            0..16 => (true, false, window_bits),
            16..48 => (window_bits >= 32, true, window_bits % 16),
            _ => return None,
        };
        let window = if bits == 0 { None } else { Some(WindowSize::from_bits(bits as u8).ok()?) };
        Some(Self { takes_zlib, takes_gzip, window })
    }

    fn is_raw(self) -> bool {
        !self.takes_zlib && !self.takes_gzip
    }
}

#[derive(Clone)]
pub struct Inflate {
    decompressor: Decompressor<AnyFormat>,
    settings: Settings,
    verifies: bool,
    has_synced: bool,
    /// The first bytes of a header. zlib judges them only once there are two, and for gzip four.
    lead: [u8; 4],
    lead_len: usize,
    is_past_lead: bool,
    /// A fault that the decompressor does not know of.
    refusal: Option<Fault>,
    /// Where the caller wants the gzip header, until it is there.
    header: *mut GzHeader,
}

impl State for Inflate {
    const TAG: u32 = u32::from_be_bytes(*b"infl");
}

impl Inflate {
    #[inline]
    fn new(settings: Settings) -> Self {
        let decompressor = Decompressor::as_zlib();
        let mut this = Self {
            decompressor,
            settings,
            verifies: true,
            has_synced: false,
            lead: [0; _],
            lead_len: 0,
            is_past_lead: false,
            refusal: None,
            header: ptr::null_mut(),
        };
        this.restart(false);
        this
    }

    pub fn for_gzip() -> Self {
        Self::new(Settings { takes_zlib: false, takes_gzip: true, window: Some(WindowSize::MAX) })
    }

    pub fn restart(&mut self, keeps_window: bool) {
        self.decompressor.set_format(Format::Raw, self.settings.window);
        self.decompressor.reset_keeping_window(keeps_window);
        self.decompressor.set_verifying(self.verifies);
        self.decompressor.keep_header_fields(None);
        (self.lead_len, self.is_past_lead, self.has_synced) = (0, self.settings.is_raw(), false);
        (self.refusal, self.header) = (None, ptr::null_mut());
    }

    fn reset(&mut self, stream: &mut Stream, keeps_window: bool) {
        self.restart(keeps_window);
        (stream.total_in, stream.total_out) = (0, 0);
        self.reset_report(stream);
    }

    fn reset_report(&self, stream: &mut Stream) {
        stream.msg = ptr::null();
        if !self.settings.is_raw() {
            stream.adler = self.settings.takes_zlib.into();
        }
    }

    pub fn fault(&self) -> Option<Fault> {
        self.refusal.clone().or_else(|| self.decompressor.fault())
    }

    /// # Safety
    ///
    /// The buffers of `stream` are valid, and so is the gzip header if one was set.
    unsafe fn inflate(&mut self, stream: &mut Stream, flush: c_int) -> Code {
        if !stream.has_buffers() || self.decompressor.is_searching() {
            return Code::STREAM_ERROR;
        }
        let pause = match flush {
            Z_BLOCK => Pause::BetweenBlocks,
            Z_TREES => Pause::AroundHeaders,
            _ => Pause::Never,
        };
        // SAFETY: the caller's promise.
        let Progress { read, written, status } = unsafe {
            let (input, output) = stream.buffers();
            let progress = self.decode(input, output, pause);
            self.give_header();
            progress
        };
        stream.advance(read, written);
        let fault = self.fault();
        if let Some(Fault::DictionaryNeeded { id }) = fault {
            // zlib leaves this call out of its totals, and programs make up for that.
            stream.adler = id.into();
            return Code::NEED_DICT;
        }
        stream.count(read, written);
        stream.data_type = self.data_type();
        if let Some(checksum) = self.decompressor.checksum().filter(|_| !self.has_synced) {
            stream.adler = checksum.into();
        }
        match fault {
            Some(fault) => {
                stream.msg = fault.zlib_message().as_ptr();
                Code::DATA_ERROR
            }
            None if status == Status::Done => Code::STREAM_END,
            None => Code::BUF_ERROR.unless(read + written > 0 && flush != Z_FINISH),
        }
    }

    /// A fault is left for [`fault`](Self::fault) to tell.
    pub fn decode(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        pause: Pause,
    ) -> Progress {
        self.decompressor.set_pause(pause);
        let mut stopped = Progress { read: 0, written: 0, status: Status::NeedsInput };
        if !self.is_past_lead && self.refusal.is_none() {
            stopped.read = self.read_lead(input);
            let has_paused =
                pause != Pause::Never && self.decompressor.mark().place == Place::BetweenBlocks;
            if has_paused || stopped.read == input.len() {
                return stopped;
            }
        }
        if !self.is_past_lead || self.refusal.is_some() {
            return stopped;
        }
        let result = self.decompressor.process_uninit(&input[stopped.read..], output, Flush::None);
        result
            .map_or(stopped, |progress| Progress { read: stopped.read + progress.read, ..progress })
    }

    /// Gathers the lead from `input`, and says how much that took. A whole lead decides the format.
    fn read_lead(&mut self, input: &[u8]) -> usize {
        let Settings { takes_zlib, takes_gzip, window } = self.settings;
        let mut read = 0;
        let is_gzip = loop {
            let is_gzip = takes_gzip && self.lead[..self.lead_len].starts_with(&[0x1F, 0x8B]);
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
        if !is_gzip && !takes_zlib {
            self.refusal = Some(Fault::NotZlib([first, second]));
            return read;
        }
        self.decompressor.set_format(if is_gzip { Format::Gzip } else { Format::Zlib }, window);
        _ = self.decompressor.process_uninit(&self.lead[..self.lead_len], &mut [], Flush::None);
        let declared_bits = (first >> 4) + 8;
        self.refusal = self.decompressor.fault().or_else(|| {
            (!is_gzip && window.is_some_and(|window| declared_bits > window.bits()))
                .then_some(Fault::WindowTooLarge(declared_bits))
        });
        self.is_past_lead = self.refusal.is_none();
        read
    }

    /// # Safety
    ///
    /// The gzip header is valid, if one was set.
    unsafe fn give_header(&mut self) {
        // SAFETY: the caller's promise.
        let Some(target) = (unsafe { self.header.as_mut() }) else { return };
        if self.lead_len >= 2 && !self.lead.starts_with(&[0x1F, 0x8B]) {
            (target.done, self.header) = (-1, ptr::null_mut());
        } else if let Some(header) = self.decompressor.header() {
            (target.text, target.hcrc) = (header.text.into(), header.header_crc.into());
            (target.time, target.os) = (header.modified.into(), header.os.into());
            target.xflags = header.extra_flags.unwrap_or(0).into();
            target.extra_len =
                header.extra.as_ref().map_or(target.extra_len, |extra| extra.len() as _);
            let [name, comment] = [&header.name, &header.comment]
                .map(|text| text.as_deref().map(CStr::to_bytes_with_nul));
            for (field, start, max_len) in [
                (header.extra.as_deref(), &mut target.extra, &target.extra_max),
                (name, &mut target.name, &target.name_max),
                (comment, &mut target.comment, &target.comm_max),
            ] {
                match field {
                    Some(_) if start.is_null() => {}
                    Some(field) => {
                        let len = field.len().min(*max_len as usize);
                        // SAFETY: the caller's promise.
                        unsafe { room(*start, len) }.write_copy_of_slice(&field[..len]);
                    }
                    None => *start = ptr::null_mut(),
                }
            }
            (target.done, self.header) = (1, ptr::null_mut());
        }
    }

    fn data_type(&self) -> c_int {
        let mark = self.decompressor.mark();
        let place = match mark.place {
            Place::BetweenBlocks => 128,
            Place::AfterBlockHeader => 256,
            _ => 0,
        };
        c_int::from(mark.unused_bits) + 64 * c_int::from(mark.is_final_block) + place
    }

    /// # Safety
    ///
    /// The input of `stream` is valid.
    unsafe fn sync(&mut self, stream: &mut Stream) -> Code {
        let held = if self.is_past_lead { &[] } else { &self.lead[..self.lead_len] };
        if stream.avail_in == 0 && held.is_empty() && self.decompressor.mark().unused_bits < 8 {
            return Code::BUF_ERROR;
        }
        if !self.is_past_lead {
            self.decompressor.set_format(Format::Raw, self.settings.window);
            self.decompressor.reset_keeping_window(false);
        }
        // SAFETY: the caller's promise.
        let input = unsafe { stream.buffers() }.0;
        let found =
            self.decompressor.resync(held).map(|_| 0).or_else(|| self.decompressor.resync(input));
        let read = found.unwrap_or(input.len());
        stream.advance(read, 0);
        stream.count(read, 0);
        (self.is_past_lead, self.refusal) = (true, None);
        if found.is_some() {
            // Both changes outlast `inflateReset`, as in zlib.
            if self.decompressor.checksum().is_none() {
                (self.settings.takes_zlib, self.settings.takes_gzip) = (false, false);
            }
            (self.verifies, self.has_synced) = (false, true);
            self.header = ptr::null_mut();
            self.reset_report(stream);
        }
        Code::DATA_ERROR.unless(found.is_some())
    }
}
