//! From bytes in the usual encodings to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A byte order mark overrules `encoding`, and is left out of the text.
pub fn decode<'a>(bytes: &'a [u8], encoding: Option<&'static Encoding>) -> Cow<'a, str> {
    if let Some(encoding) = encoding.or_else(|| unmarked_utf16(bytes)) {
        return encoding.decode(bytes).0;
    }
    match UTF_8.decode(bytes) {
        (text, _, false) => text,
        (text, found, true) if found != UTF_8 => text,
        _ => line_by_line(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)).into(),
    }
}

/// A file that was pasted together from two may have some lines in UTF-8 and others in Windows-1252.
fn line_by_line(bytes: &[u8]) -> String {
    let decode_line =
        |line| str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::Borrowed);
    bytes.split_inclusive(|&byte| byte == b'\n').map(decode_line).collect()
}

/// The first line, from 0, that is taken for Windows-1252 though other text is UTF-8, or though it has more accented
/// letters in a row than a western language does.
pub fn doubtful_line(bytes: &[u8]) -> Option<usize> {
    if Encoding::for_bom(bytes).is_some_and(|found| found.0 != UTF_8) || unmarked_utf16(bytes).is_some() {
        return None;
    }
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let has_utf8 = lines.clone().any(|line| !line.is_ascii() && str::from_utf8(line).is_ok());
    let is_dense = |line: &[u8]| line.windows(4).any(|run| run.iter().all(|&byte| byte > 0x7f && byte != 0xa0));
    lines.position(|line| str::from_utf8(line).is_err() && (has_utf8 || is_dense(line)))
}

/// In Latin text, every other byte of UTF-16 is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(512)];
    let mostly_zero =
        |first: usize| 4 * sample.iter().skip(first).step_by(2).filter(|&&b| b == 0).count() > sample.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(first, _)| mostly_zero(first)).map(|found| found.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn detects_the_encoding() {
        for bytes in [
            &b"caf\xc3\xa9"[..],
            b"\xef\xbb\xbfcaf\xc3\xa9",
            b"caf\xe9",
            b"c\0a\0f\0\xe9\0",
            b"\xfe\xff\0c\0a\0f\0\xe9",
        ] {
            assert_eq!(decode(bytes, None), "café");
        }
    }
}
