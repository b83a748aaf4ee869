//! Whole buffers, checksums, and what the library says of itself.

use std::ffi::c_ulong;
use std::{ptr, slice};

use lempel_libz::Code;

use crate::library::*;
use crate::random::Rng;

pub unsafe fn case(rng: &mut Rng) {
    let (pair, plain, level) = (&mut both(), rng.bytes(18), rng.within(-2, 10));
    let bound = agree(pair, |library| (library.compressBound)(plain.len() as _));
    let room = if rng.one_in(8) { rng.below(8) as _ } else { bound };
    let mut packed = Vec::new();
    let code = agree(pair, |library| {
        let (mut output, mut len) = (vec![0; room as usize], room);
        let code = (library.compress2)(
            output.as_mut_ptr(),
            &raw mut len,
            plain.as_ptr(),
            plain.len() as _,
            level,
        );
        packed.push(output[..len as usize].to_vec());
        code
    });
    for mut packed in packed {
        let (is_whole, mut room) = (rng.one_in(2) && code == Code::OK, plain.len());
        if !is_whole {
            rng.damage(&mut packed);
            room = rng.pick(&[room, room + 99, room / 2]).max(1);
        }
        let (code, _, output) = agree(pair, |library| {
            let (mut output, mut len, mut read) =
                (vec![UNTOUCHED; room], room as c_ulong, packed.len() as c_ulong);
            let code = (library.uncompress2)(
                output.as_mut_ptr(),
                &raw mut len,
                packed.as_ptr(),
                &raw mut read,
            );
            (code, (len, read), output)
        });
        assert!(!is_whole || (code == Code::OK && output == plain));
    }

    let ([first, second], len) =
        ([(); 2].map(|()| rng.next() as u32 as c_ulong), (rng.next() >> rng.below(56)) as i64);
    let [reduced_first, reduced_second] =
        [first, second].map(|value| (ZLIB.adler32)(value, plain.as_ptr(), 0));
    let code = Code(rng.within(-6, 2));
    agree(pair, |library| {
        let running = [(plain.as_ptr(), plain.len()), (ptr::null(), 0)].map(|(start, len)| {
            [library.adler32, library.crc32]
                .map(|function| function(reduced_first, start, len as _))
        });
        let joined = (
            (library.adler32_combine64)(reduced_first, reduced_second, len),
            (library.crc32_combine64)(first, second, len),
            (library.crc32_combine_gen64)(len),
        );
        (
            running,
            joined,
            slice::from_raw_parts((library.get_crc_table)(), 256),
            text((library.zError)(code)),
            (library.zlibCompileFlags)(),
        )
    });
}
