//! NumPy's .npy.

use npyz::{DType, NpyFile, Order, TypeChar};

use super::array::{Array, MOST_NUMBERS, shape_of, whole};
use crate::arith::Rational;
use crate::read::FloatWidth;
use crate::read::fault::{Container, Fault, NotReal, Result};

pub const MAGIC: &[u8] = b"\x93NUMPY";
const HEADER_BYTES: usize = 4096;
const DAMAGED: Fault = Fault::Damaged(Container::Npy);

pub fn read(bytes: &[u8]) -> Result<Array> {
    let file = open(bytes)?;
    let (dimensions, is_by_column) = (dimensions_of(&file), file.order() == Order::Fortran);
    if file.len() > MOST_NUMBERS as u64 {
        return Err(shape_of(&dimensions).map_or(Fault::TooManyEntries, Fault::TooLarge));
    }
    let DType::Plain(kind) = file.dtype() else { return Err(Fault::NotReal(NotReal::Records)) };
    macro_rules! numbers {
        ($number:ty, $convert:expr) => {
            file.into_vec::<$number>().map_err(|_| DAMAGED)?.into_iter().map($convert).collect()
        };
    }
    let (numbers, precision): (Vec<_>, _) = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 8) => (numbers!(f64, Rational::from_float), FloatWidth::Double),
        (TypeChar::Float, 4) => (numbers!(f32, Rational::from_float), FloatWidth::Single),
        (TypeChar::Int, 8) => (numbers!(i64, whole), FloatWidth::Exact),
        (TypeChar::Int, 4) => (numbers!(i32, whole), FloatWidth::Exact),
        (TypeChar::Int, 2) => (numbers!(i16, whole), FloatWidth::Exact),
        (TypeChar::Int, 1) => (numbers!(i8, whole), FloatWidth::Exact),
        (TypeChar::Uint, 8) => (numbers!(u64, whole), FloatWidth::Exact),
        (TypeChar::Uint, 4) => (numbers!(u32, whole), FloatWidth::Exact),
        (TypeChar::Uint, 2) => (numbers!(u16, whole), FloatWidth::Exact),
        (TypeChar::Uint, 1) => (numbers!(u8, whole), FloatWidth::Exact),
        (TypeChar::Complex, _) => return Err(Fault::NotReal(NotReal::Complex)),
        _ => return Err(Fault::NotReal(NotReal::Type(kind.to_string()))),
    };
    // numpy.save adds to a file that is still open.
    let after = split_header(bytes)?.1.get(numbers.len() * kind.size_field() as usize..).unwrap_or_default();
    if after.iter().any(|byte| *byte != 0 && !byte.is_ascii_whitespace()) {
        return Err(Fault::AfterArray);
    }
    Ok(Array { dimensions, numbers, is_by_column, precision })
}

/// Without reading the numbers.
pub fn dimensions(bytes: &[u8]) -> Result<Vec<usize>> {
    Ok(dimensions_of(&open(bytes)?))
}

/// The short ASCII string in a file, be it stored as bytes or as UTF-32.
pub fn word(bytes: &[u8]) -> Result<String> {
    let (_, data) = split_header(bytes)?;
    Ok(data.iter().take(64).filter(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect())
}

fn dimensions_of(file: &NpyFile<&[u8]>) -> Vec<usize> {
    file.shape().iter().map(|&length| usize::try_from(length).unwrap_or(usize::MAX)).collect()
}

fn split_header(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let (length, rest) = match bytes.strip_prefix(MAGIC) {
        Some([1, _, a, b, rest @ ..]) => (usize::from(u16::from_le_bytes([*a, *b])), rest),
        Some([2 | 3, _, a, b, c, d, rest @ ..]) => (u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest),
        _ => return Err(DAMAGED),
    };
    rest.split_at_checked(length).filter(|_| length <= HEADER_BYTES).ok_or(DAMAGED)
}

/// npyz allocates, recurses and multiplies as the header says, so a wild header is refused first.
fn open(bytes: &[u8]) -> Result<NpyFile<&[u8]>> {
    let header = String::from_utf8_lossy(split_header(bytes)?.0);
    if header.matches(['(', '[', '{']).count() > 2 {
        return Err(Fault::NotReal(NotReal::Records));
    }
    let words = header.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let sizes: Vec<&str> = words.filter(|word| word.starts_with(|c: char| c.is_ascii_digit())).collect();
    if sizes.len() > 3 {
        return Err(Fault::Dimensions(sizes.len()));
    }
    // With 18 digits between them, their product fits in 64 bits. A hexadecimal size has an x.
    if sizes.concat().len() > 18 || sizes.concat().contains(['x', 'X']) {
        return Err(Fault::TooManyEntries);
    }
    NpyFile::new(bytes).map_err(|_| DAMAGED)
}
