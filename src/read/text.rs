//! Bytes to text, whatever the editor or spreadsheet did to them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::fault::{Fault, Foreign, Result};

/// How the files begin that are known, but not read.
const FOREIGN: [(&[u8], Foreign); 18] = [
    (b"MATLAB 7.3", Foreign::Hdf5),
    (b"\x89HDF", Foreign::Hdf5),
    (b"Octave-1-", Foreign::OctaveBinary),
    (b"\xd0\xcf\x11\xe0", Foreign::OldOffice),
    (b"RDX", Foreign::RData),
    (b"X\n\0\0\0", Foreign::RData),
    (b"\x80\x02", Foreign::Pickle),
    (b"\x80\x03", Foreign::Pickle),
    (b"\x80\x04", Foreign::Pickle),
    (b"\x80\x05", Foreign::Pickle),
    (b"PAR1", Foreign::Parquet),
    (b"ARROW1", Foreign::Parquet),
    (b"\x1f\x8b", Foreign::OtherCompression),
    (b"BZh", Foreign::OtherCompression),
    (b"\xfd7zXZ", Foreign::OtherCompression),
    (b"\x28\xb5\x2f\xfd", Foreign::OtherCompression),
    (b"PK\x03\x04", Foreign::OtherZip),
    (b"\xff\xfe\0\0", Foreign::Utf32),
];
/// The same for marks that come after a header.
const FOREIGN_INSIDE: [(usize, &[u8], Foreign); 4] = [
    (257, b"ustar", Foreign::Tar),
    (512, b"\x89HDF", Foreign::Hdf5),
    (1024, b"\x89HDF", Foreign::Hdf5),
    (2048, b"\x89HDF", Foreign::Hdf5),
];

fn foreign(bytes: &[u8]) -> Option<Foreign> {
    // A title may begin like any of them.
    if !bytes.iter().take(2000).any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) {
        return None;
    }
    let at_start = FOREIGN.into_iter().map(|(mark, kind)| (0, mark, kind));
    for (at, mark, kind) in FOREIGN_INSIDE.into_iter().chain(at_start) {
        if bytes.get(at..).is_some_and(|rest| rest.starts_with(mark)) {
            return Some(kind);
        }
    }
    is_mat_version_4(bytes).then_some(Foreign::MatVersion4)
}

/// It has no mark. It starts with five numbers: type, rows, columns, whether complex, and the length of a name.
fn is_mat_version_4(bytes: &[u8]) -> bool {
    let Some(header) = bytes.as_chunks::<4>().0.first_chunk::<5>() else { return false };
    [u32::from_le_bytes, u32::from_be_bytes].into_iter().any(|decode| {
        let [kind, _, _, is_complex, name_length] = header.map(decode);
        kind < 5000 && is_complex <= 1 && (2..=64).contains(&name_length)
    })
}

/// Lines end in `\n` afterwards. Text that is not UTF-8 or UTF-16 is read as Windows-1252, which can
/// garble a label but not a number.
pub fn decode(bytes: &[u8]) -> Result<String> {
    if let Some(kind) = foreign(bytes) {
        return Err(Fault::Foreign(kind));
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
        return Err(Fault::Foreign(Foreign::Binary));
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
