//! Bit I/O in either [`BitOrder`]; where none is named, the lowest bit comes first.

mod order;
mod reader;
mod writer;

pub use order::{BitOrder, HighFirst, LowFirst};
pub use reader::{BitReader, Carry};
pub use writer::{BitQueue, BitWriter};

/// The lowest `count` bits of `bits`; `count` is below 64.
#[doc(hidden)]
#[inline(always)]
pub const fn low_bits(bits: u64, count: u32) -> u64 {
    bits & ((1 << count) - 1)
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    fn drain(queue: &mut BitQueue) -> Vec<u8> {
        let mut bytes = alloc::vec![0; 4096];
        let count = queue.drain_into(&mut bytes);
        bytes.truncate(count);
        bytes
    }

    #[test]
    fn the_first_bit_is_the_lowest_and_a_partial_byte_waits() {
        let mut queue = BitQueue::default();
        queue.write(0b101, 3);
        queue.write(0b11_0000_1111, 10);
        assert_eq!(drain(&mut queue), [0b0111_1101]);
        queue.write(1, 1);
        queue.write_bytes(b"x");
        assert_eq!(drain(&mut queue), [0b0011_1000, b'x']);
    }

    #[test]
    fn high_first_fills_a_byte_from_the_top() {
        let mut queue = BitQueue::default();
        queue.append_in::<HighFirst>(3, |writer| writer.push(0b101, 3));
        queue.append_in::<HighFirst>(10, |writer| writer.push(0b11_0000_1111, 10));
        queue.align();
        assert_eq!(drain(&mut queue), [0b1011_1000, 0b0111_1000]);
    }

    #[test]
    fn fields_of_every_width_survive_every_split_of_the_input() {
        fields_survive::<LowFirst>();
        fields_survive::<HighFirst>();
    }

    fn fields_survive<O: BitOrder>() {
        let field = |width: u32| low_bits(0x9E37_79B9_7F4A_7C15_u64.rotate_left(width), width);
        let mut queue = BitQueue::default();
        (0..=56)
            .for_each(|width| queue.append_in::<O>(56, |writer| writer.push(field(width), width)));
        queue.align();
        let bytes = drain(&mut queue);

        for piece in 1..=17 {
            let (mut carry, mut width) = (Carry::default(), 0);
            for input in bytes.chunks(piece) {
                let mut reader = BitReader::<O>::resume(input, carry);
                while let Some(value) = (width <= 56).then(|| reader.read(width)).flatten() {
                    assert_eq!(value, field(width));
                    width += 1;
                }
                assert_eq!(reader.bytes_read(), input.len());
                carry = reader.carry();
            }
            assert_eq!(width, 57);
        }
    }

    #[test]
    fn bytes_read_ahead_go_back() {
        let mut reader = BitReader::<LowFirst>::new(b"\xFFabcdefghijk");
        assert_eq!(reader.read(3), Some(7));
        reader.unread_whole_bytes();
        assert_eq!(reader.bytes_read(), 1);
        assert_eq!(reader.read_bytes(2), b"ab");
    }
}
