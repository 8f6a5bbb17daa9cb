//! A table as one run of hex digits, such as `C56B90AD3EF84712` or `0c05060b...`.

use crate::input::InputError;

/// The longest word: a table of 2^16 values of 32 bits, after `0x`.
pub(super) const MAX_LENGTH: usize = (1 << 19) + 2;

/// The most lines that a run may be broken into.
pub(super) const MAX_PIECES: usize = 1 << 12;

/// The digits of a word that is all hex, if they are known to be hex.
pub(super) fn digits(word: &str, is_hex: bool) -> Option<&str> {
    let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).or(is_hex.then_some(word))?;
    let is_run = (4..=MAX_LENGTH - 2).contains(&digits.len());
    (is_run && digits.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(digits)
}

/// The values, each of as many digits or as many whole bytes as the output needs.
///
/// Where both fit and no `degree` decides, bytes are meant: in the other reading every second value
/// is 0.
pub(super) fn unpack(
    digits: &str,
    degree: Option<u32>,
    output_bits: Option<u32>,
    line: u64,
) -> Result<Vec<u32>, InputError> {
    let refuse = |reason| InputError::Syntax { line, reason };
    if output_bits == Some(1) {
        return Err(refuse(
            "systems pack a truth table into hex in different orders; list its bits",
        ));
    }
    let reading = |width: usize| {
        let length = digits.len() / width;
        let n = length.checked_ilog2().filter(|&n| n > 0 && width << n == digits.len())?;
        let bits = output_bits.unwrap_or(n);
        let is_natural = [bits.div_ceil(4), 2 * bits.div_ceil(8)].contains(&(width as u32));
        (is_natural && degree.is_none_or(|degree| degree == n)).then_some(())?;
        let value = |at: usize| {
            let value = u32::from_str_radix(&digits[at * width..][..width], 16).ok()?;
            (value.unbounded_shr(bits) == 0).then_some(value)
        };
        (0..length).map(value).collect()
    };
    (1..=8).rev().find_map(reading).ok_or_else(|| {
        refuse("these hex digits do not split into 2^n values of n bits, for the n of any -n")
    })
}
