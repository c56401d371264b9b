//! Looks at eight bytes at a time, as one integer. A loop over a field's bytes would end at a length
//! that the processor cannot predict, which costs more than the work itself.

/// An integer with this value in each byte.
const fn each(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// Marks with their top bit the bytes below `bound`. Only the first mark is sure to be right.
#[inline(always)]
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(each(bound)) & !word & each(0x80)
}

/// The number of bytes before the first separator, blank, control character or quote. It may stop short
/// in the last seven bytes of the text.
#[inline(always)]
pub(super) fn plain_length(text: &[u8], separator: u8) -> usize {
    let mut length: usize = 0;
    for word in text.as_chunks().0.iter().map(|bytes| u64::from_le_bytes(*bytes)) {
        let marks: u64 = below(word, b'"' + 1) | below(word ^ each(separator), 1);
        if marks != 0 {
            return length + marks.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length
}

/// The value and the number of the digits at `from`, if there are from one to seven.
#[inline(always)]
fn digits(text: &[u8], from: usize) -> Option<(u64, usize)> {
    let word: u64 = u64::from_le_bytes(*text.get(from..)?.first_chunk()?) ^ each(b'0');
    let others: u64 = (word.wrapping_add(each(0x80 - 10)) | word) & each(0x80);
    let count: usize = others.trailing_zeros() as usize / 8;
    if !(1..8).contains(&count) {
        return None;
    }
    // With zeros in front, neighbours join into pairs, then fours, then all eight.
    let ones: u64 = word << (64 - 8 * count);
    let pairs: u64 = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours: u64 = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff, count))
}

/// The number that `text` starts with and its length, if it has no sign or exponent and at most seven
/// digits on each side of the point. The digits and their power of ten are then both exact, so one
/// division rounds correctly.
#[inline(always)]
pub(super) fn short_decimal(text: &[u8]) -> Option<(f64, usize)> {
    const POWERS: [i64; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];
    let text: &[u8; 16] = text.first_chunk()?;
    let (whole, point) = digits(text, 0)?;
    let (value, length): (f64, usize) = if text[point] == b'.' {
        let (fraction, decimals) = digits(text, point + 1)?;
        let all: i64 = whole as i64 * POWERS[decimals] + fraction as i64;
        (all as f64 / POWERS[decimals] as f64, point + 1 + decimals)
    } else {
        (whole as i64 as f64, point)
    };
    (!text[length].eq_ignore_ascii_case(&b'e')).then_some((value, length))
}
