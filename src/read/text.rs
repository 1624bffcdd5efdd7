//! Bytes to text, whatever the editor or spreadsheet did to them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Result, bail};

const NOT_TEXT: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "a zip archive (.xlsx, .ods or .npz); save the matrix as CSV or .npy"),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (b"MATLAB ", "a MATLAB .mat file; save the matrix with writematrix"),
    (b"\xd0\xcf\x11\xe0", "an old Office file; save the matrix as CSV"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
];

/// Lines end in `\n` afterwards. Text that is not UTF-8 or UTF-16 is read as Windows-1252, which can
/// garble a label but not a number.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let is_binary = |magic: &[u8]| bytes.starts_with(magic) && (magic != b"MATLAB " || bytes.contains(&0));
    if let Some((_, what)) = NOT_TEXT.iter().find(|(magic, _)| is_binary(magic)) {
        bail!("this is {what}");
    }
    let zeros = |parity: usize| bytes.iter().take(2000).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let guessed: &'static Encoding = match bytes.len().min(2000) / 4 {
        quarter if zeros(1) > quarter => UTF_16LE,
        quarter if zeros(0) > quarter => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    let text = guessed.decode(bytes).0;
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        bail!("this is not text, nor a NumPy .npy file");
    }
    Ok(text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace(['\r', '\u{2028}'], "\n")
        .replace(['\u{feff}', '\u{200b}'], ""))
}

/// A spreadsheet's `#DIV/0!` is a bad cell, not a comment.
pub fn is_comment(line: &str) -> bool {
    let starts = |marks: &[&str]| marks.iter().any(|mark| line.trim_start().starts_with(mark));
    starts(&["#", "%", "//", "```"]) && !starts(&["#DIV/0!", "#N/A", "#NUM!", "#VALUE!", "#REF!", "#NAME?"])
}

/// The lines that hold something other than a comment, numbered from one.
pub fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty() && !is_comment(line))
}
