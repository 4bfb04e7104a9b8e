//! Reads the commonest kind of number, such as `-12.3456`, eight bytes at a time.
//!
//! A general parser branches on the sign and on each digit, and in a file of measurements those branches cannot be
//! predicted. They were a third of the time that a large report took.

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const POWERS_OF_TEN: [f64; 8] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/// The number that the bytes start with and its length, if it has fewer than eight characters on each side of the mark.
///
/// The caller must check what follows it.
/// Digits and power of ten are both exact, so their quotient is correctly rounded.
#[inline(always)]
pub fn prefix(bytes: &[u8], mark: u8) -> Option<(f64, usize)> {
    let window = bytes.first_chunk::<16>()?;
    let is_negative = window[0] == b'-';
    // A minus sign is read as a leading zero.
    let whole = digit_values(window.first_chunk()?) ^ (u64::from(is_negative) * u64::from(b'-' ^ b'0'));
    let whole_length = leading_digits(whole);
    if whole_length == usize::from(is_negative) || whole_length >= 8 {
        return None;
    }
    let signed = |size: f64| f64::from_bits(size.to_bits() | u64::from(is_negative) << 63);
    if window[whole_length] != mark {
        let is_code = window[0] == b'0' && whole_length > 1;
        return (!is_code).then(|| (signed(value_of(whole, whole_length).into()), whole_length));
    }
    let fraction = digit_values(window[whole_length + 1..].first_chunk()?);
    let places = leading_digits(fraction);
    let scale = *POWERS_OF_TEN.get(places)?;
    let digits = if whole_length + places < 8 {
        let joined = whole & ((1 << (8 * whole_length)) - 1) | fraction << (8 * whole_length);
        f64::from(value_of(joined, whole_length + places))
    } else {
        f64::from(value_of(whole, whole_length)) * scale + f64::from(value_of(fraction, places))
    };
    Some((signed(digits / scale), whole_length + 1 + places))
}

/// As [`prefix`] for each of many words, which are the first eight bytes of some fields. A length of zero stands for none.
///
/// It has no branch, shift or look-up that depends on the bytes, so that it works on several words at once. It is plain
/// code, compiled once for each instruction set.
pub struct Prefixes<'a> {
    pub words: &'a [u64],
    pub mark: u8,
    pub values: &'a mut [f64],
    pub lengths: &'a mut [u64],
}

impl pulp::WithSimd for Prefixes<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let marks = EACH_BYTE * u64::from(self.mark ^ b'0');
        for ((&word, value), length) in self.words.iter().zip(self.values).zip(self.lengths) {
            (*value, *length) = within_word(word, marks);
        }
    }
}

#[inline(always)]
fn within_word(word: u64, marks: u64) -> (f64, u64) {
    let all_if = |holds: bool| u64::from(holds).wrapping_neg();
    let lowest = |bits: u64| bits & bits.wrapping_neg();
    let minus = all_if(word & 0xff == u64::from(b'-'));
    let values = digit_values(&word.to_le_bytes()) ^ (minus & u64::from(b'-' ^ b'0'));
    // Each of these has a 1 in some bytes: in all that are no digits, in the first, and in the one that ends the number.
    let others = above_nine(values) >> 7;
    let first = lowest(others);
    let (whole, at_first) = (first.wrapping_sub(1), (first << 8).wrapping_sub(first));
    let has_mark = all_if((values ^ marks) & at_first == 0);
    let taken = lowest(others ^ (first & has_mark)).wrapping_sub(1);
    // The whole part moves up over the mark. The place of the units is then that of `first`.
    let digits = (values & whole) << 8 | values & taken & !(whole | at_first);
    let size = exactly(eight_digits(digits)) / exactly(eight_digits(first));
    let lacks_whole = all_if(first == 1) | all_if(first == 1 << 8) & minus;
    let is_code = all_if(word & 0xff == u64::from(b'0')) & all_if(first != 1 << 8) & !has_mark;
    let count = |ones: u64| [8, 16, 32].iter().fold(ones, |sum, shift| sum + (sum >> shift)) & 0xff;
    let length = count(taken & EACH_BYTE) & !(all_if(first == 0) | lacks_whole | is_code);
    (f64::from_bits(size.to_bits() | minus << 63), length)
}

/// For a number below 2⁵². Unlike a cast, it has a form for several at once.
#[inline(always)]
fn exactly(number: u64) -> f64 {
    const HIGH: f64 = (1u64 << 52) as f64;
    f64::from_bits(number | HIGH.to_bits()) - HIGH
}

/// A digit becomes its value, and any other byte something above 9.
#[inline(always)]
fn digit_values(bytes: &[u8; 8]) -> u64 {
    u64::from_le_bytes(*bytes) ^ (EACH_BYTE * u64::from(b'0'))
}

/// The top bit of each byte that is. A carry can spoil only the bytes after one that is not ASCII.
#[inline(always)]
fn above_nine(values: u64) -> u64 {
    (values.wrapping_add(EACH_BYTE * (0x80 - 10)) | values) & (EACH_BYTE * 0x80)
}

#[inline(always)]
fn leading_digits(values: u64) -> usize {
    above_nine(values).trailing_zeros() as usize / 8
}

/// The number that the first `count` digits spell, for a count below 8.
#[inline(always)]
fn value_of(values: u64, count: usize) -> u32 {
    eight_digits(values << 8 << (56 - 8 * count)) as u32
}

/// It joins ones, then pairs, then fours.
#[inline(always)]
fn eight_digits(ones: u64) -> u64 {
    let pairs = (ones.wrapping_mul(10).wrapping_add(ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (fours & 0xffff) * 10_000 + (fours >> 32)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::data::tests::seeded;

    fn read(text: &str) -> Option<(f64, usize)> {
        prefix(format!("{text}{:16}", "").as_bytes(), b'.')
    }

    fn read_word(text: &str) -> Option<(f64, usize)> {
        let word = u64::from_le_bytes(*format!("{text}{:8}", "").as_bytes().first_chunk().unwrap());
        let (mut values, mut lengths) = ([0.0], [0]);
        pulp::Arch::new().dispatch(Prefixes { words: &[word], mark: b'.', values: &mut values, lengths: &mut lengths });
        (lengths[0] > 0).then_some((values[0], lengths[0] as usize))
    }

    #[test]
    fn leaves_the_rest_to_the_general_parser() {
        for text in ["", "-", "-.", ".5", "+1", "007", "12345678", "0.12345678", "é1", "NA", "--1"] {
            assert_eq!(read(text), None, "{text}");
            assert!(read_word(text).is_none_or(|found| found.1 == 8 && text.len() > 8), "{text}");
        }
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn agrees_to_the_bit_with_the_standard_library(
            sign in prop::sample::select(&["", "-"][..]),
            (whole, cut) in (0..1_000_000_u32, 0..7_u32),
            fraction in prop::option::of((0..10_000_000_u32, 0..8_usize)),
            after in prop::sample::select(&[",1", "\n", "/", ":", "é", "e5"][..]),
        ) {
            let fraction = fraction.map(|(digits, places)| format!(".{}", &format!("{digits:07}")[..places]));
            let text = format!("{sign}{}{}", whole / 10_u32.pow(cut), fraction.unwrap_or_default());
            let (value, length) = read(&format!("{text}{after}")).unwrap();
            prop_assert_eq!((value.to_bits(), length), (text.parse::<f64>().unwrap().to_bits(), text.len()));
            if text.len() <= 8 {
                let found = read_word(&format!("{text}{after}")).map(|found| (found.0.to_bits(), found.1));
                prop_assert_eq!(found, Some((value.to_bits(), length)));
            }
        }
    }
}
