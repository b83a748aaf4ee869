//! Golomb codes and their relatives.

use lempel::bits::{BitOrder, BitQueue, BitReader, BitWriter, HighFirst, LowFirst};
use lempel::entropy::golomb::{AdaptiveRice, Golomb, TruncatedBinary, interleave, uninterleave};
use proptest::prelude::*;

use crate::support::{Rng, config};

fn written<O: BitOrder>(bits: u64, write: impl FnOnce(&mut BitWriter<'_, O>)) -> (Vec<u8>, usize) {
    let (mut queue, mut bytes) = (BitQueue::default(), Vec::new());
    queue.append_in::<O>(bits as usize, write);
    let len = 8 * queue.waiting_bytes() + queue.partial_bits() as usize;
    queue.finish_into(&mut bytes);
    (bytes, len)
}

fn spelt<T>(
    values: impl IntoIterator<Item = T>,
    write: impl Fn(T, &mut BitWriter<'_, HighFirst>),
) -> String {
    let word = |value| {
        let (bytes, len) = written(64, |writer| write(value, writer));
        bytes.iter().map(|byte| format!("{byte:08b}")).collect::<String>()[..len].to_owned()
    };
    values.into_iter().map(word).collect::<Vec<_>>().join(" ")
}

#[test]
fn known_codewords() {
    let golomb = |code: Golomb| spelt(0..8, |value, writer| code.write(value, writer));
    assert_eq!(golomb(Golomb::new(3).unwrap()), "00 010 011 100 1010 1011 1100 11010");
    assert_eq!(golomb(Golomb::new(4).unwrap()), "000 001 010 011 1000 1001 1010 1011");
    assert_eq!(Golomb::rice(2), Golomb::new(4).unwrap());
    assert_eq!(spelt(0..3, |value, writer| Golomb::UNARY.write(value, writer)), "0 10 110");
    assert_eq!(
        spelt(0..5, |value, writer| TruncatedBinary::new(5).unwrap().write(value, writer)),
        "00 01 10 110 111"
    );
    assert_eq!(
        spelt([0, 1, -1], |value, writer| Golomb::UNARY.write_with_sign(value, writer)),
        "0 100 101"
    );
    assert_eq!(
        [0, -1, 1, -2, i32::MAX, i32::MIN].map(interleave),
        [0, 1, 2, 3, u32::MAX - 1, u32::MAX]
    );
}

fn geometric(ratio: f64, len: usize) -> Vec<u32> {
    let mut rng = Rng(1);
    (0..len)
        .map(|_| ((1 + rng.below(1 << 30)) as f64 / f64::from(1 << 30)).log(ratio) as u32)
        .collect()
}

#[test]
fn the_best_m_for_a_distribution_is_the_best_for_its_samples() {
    for (ratio, m) in [(0.5, 1), (0.7, 2), (0.8, 3), (0.9, 7)] {
        assert_eq!(
            (Golomb::for_geometric(ratio).m(), Golomb::for_values(&geometric(ratio, 200_000)).m()),
            (m, m)
        );
    }
}

#[test]
fn adaptive_rice_follows_a_change_of_scale() {
    let parts = [geometric(0.6, 5000), geometric(0.998, 5000)];
    let best_bits = |values: &[u32]| {
        let code = Golomb::for_values(values);
        values.iter().map(|&value| code.bits(value)).sum::<u64>()
    };
    let mut rice = AdaptiveRice::new(0);
    let adaptive: u64 =
        parts.concat().iter().map(|&value| (rice.code().bits(value), rice.update(value)).0).sum();
    assert!(
        adaptive < best_bits(&parts.concat())
            && adaptive < (best_bits(&parts[0]) + best_bits(&parts[1])) * 105 / 100
    );
}

fn round_trip<O: BitOrder>(code: Golomb, values: &[i32]) {
    let bits = |value: i32| {
        code.bits(interleave(value)) + code.bits(value.unsigned_abs()) + u64::from(value != 0)
    };
    let expected: u64 = values.iter().map(|&value| bits(value)).sum();
    let (bytes, len) = written::<O>(expected, |writer| {
        for &value in values {
            code.write(interleave(value), writer);
            code.write_with_sign(value, writer);
        }
    });
    assert_eq!(len as u64, expected);
    let mut reader = BitReader::<O>::new(&bytes);
    for &value in values {
        assert_eq!(
            (code.read(&mut reader).map(uninterleave), code.read_with_sign(&mut reader)),
            (Ok(value), Ok(value))
        );
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn any_m_round_trips_in_both_orders_with_both_sign_mappings(m: u32, shift in 0..32_u32, values: Vec<i32>) {
        let code = Golomb::new((m >> shift).max(1)).unwrap();
        let values: Vec<_> = values.iter().map(|value| value >> (code.m().leading_zeros().saturating_sub(7))).collect();
        round_trip::<HighFirst>(code, &values);
        round_trip::<LowFirst>(code, &values);
    }
}
