//! NumPy's .npy. A float is read as the binary fraction that it is.

use nalgebra::DMatrix;
use npyz::{DType, NpyFile, Order, TypeChar};

use super::require_size;
use crate::arith::{Rational, integer};
use crate::error::{Error, Result, bail, excerpt};

pub const MAGIC: &[u8] = b"\x93NUMPY";
const HEADER_BYTES: usize = 4096;

pub fn read(bytes: &[u8]) -> Result<DMatrix<Rational>> {
    let damaged = |cause: std::io::Error| {
        Error::new(format!("the .npy file is damaged or cut short: {}", excerpt(&cause.to_string())))
    };
    check_header(bytes)?;
    let file = NpyFile::new(bytes).map_err(damaged)?;
    let &[rows, columns] = file.shape() else { bail!("the array has {} dimensions, not 2", file.shape().len()) };
    let (rows, columns, order) = (rows as usize, columns as usize, file.order());
    require_size(rows, columns)?;
    let DType::Plain(kind) = file.dtype() else { bail!("the array holds records, not plain numbers") };
    macro_rules! entries {
        ($number:ty, $convert:expr) => {
            file.into_vec::<$number>().map_err(damaged)?.into_iter().map($convert).collect()
        };
    }
    let entries: Vec<Option<Rational>> = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 8) => entries!(f64, Rational::from_float),
        (TypeChar::Float, 4) => entries!(f32, Rational::from_float),
        (TypeChar::Int, 8) => entries!(i64, whole),
        (TypeChar::Int, 4) => entries!(i32, whole),
        (TypeChar::Int, 2) => entries!(i16, whole),
        (TypeChar::Int, 1) => entries!(i8, whole),
        (TypeChar::Uint, 8) => entries!(u64, whole),
        (TypeChar::Uint, 4) => entries!(u32, whole),
        (TypeChar::Uint, 2) => entries!(u16, whole),
        (TypeChar::Uint, 1) => entries!(u8, whole),
        _ => bail!("the array has dtype {kind}; save it as float64 or as integers"),
    };
    let entries = if order == Order::C {
        DMatrix::from_row_iterator(rows, columns, entries)
    } else {
        DMatrix::from_vec(rows, columns, entries)
    };
    if let Some(place) = entries.iter().position(Option::is_none) {
        bail!("entry ({}, {}) is not a finite number", place % rows + 1, place / rows + 1);
    }
    Ok(entries.map(Option::unwrap_or_default))
}

fn whole(value: impl Into<num_bigint::BigInt>) -> Option<Rational> {
    Some(integer(value))
}

/// npyz allocates, recurses and multiplies as the header says, so a wild header is refused first.
fn check_header(bytes: &[u8]) -> Result<()> {
    let (length, start) = match bytes[MAGIC.len()..] {
        [1, _, a, b, ..] => (usize::from(u16::from_le_bytes([a, b])), 10),
        [2 | 3, _, a, b, c, d, ..] => (u32::from_le_bytes([a, b, c, d]) as usize, 12),
        _ => bail!("the .npy file is cut short, or of an unknown version"),
    };
    let Some(header) = bytes[start..].get(..length).filter(|_| length <= HEADER_BYTES) else {
        bail!("the .npy header is cut short, or past the limit of {HEADER_BYTES} bytes");
    };
    let header = String::from_utf8_lossy(header);
    if header.matches(['(', '[', '{']).count() > 2 {
        bail!("the array holds records, not plain numbers");
    }
    let numbers: Vec<&str> = header
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| word.starts_with(|c: char| c.is_ascii_digit()))
        .collect();
    if numbers.len() > 2 {
        bail!("the array has {} dimensions, not 2", numbers.len());
    }
    if let Some(size) = numbers.iter().find(|size| size.len() > 6) {
        bail!("a dimension of {} is past the limit of n = {}", excerpt(size), crate::limits::DENSE_N);
    }
    Ok(())
}
