//! The tagged elements that a MATLAB .mat file is made of.

use super::array::{MOST_NUMBERS, indices, whole};
use crate::arith::Rational;
use crate::read::fault::{Container, Fault, Result};

pub const DAMAGED: Fault = Fault::Damaged(Container::Mat);
pub const UINT8: u32 = 2;
pub const MATRIX: u32 = 14;
pub const COMPRESSED: u32 = 15;

/// Elements that follow one another.
#[derive(Clone, Copy)]
pub struct Elements<'a> {
    pub bytes: &'a [u8],
    pub is_big_endian: bool,
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub kind: u32,
    pub content: Elements<'a>,
}

impl<'a> Elements<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.bytes.split_off(..length).ok_or(DAMAGED)
    }

    pub fn word(&mut self) -> Result<u32> {
        let bytes = self.take(4)?.try_into().map_err(|_| DAMAGED)?;
        Ok(if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    pub fn element(&mut self) -> Result<Element<'a>> {
        let tag = self.word()?;
        // Up to four bytes share eight with their tag, which then has their number in its upper half.
        let (kind, length, unit) = match tag >> 16 {
            0 => (tag, self.word()? as usize, 8),
            length => (tag & 0xffff, length as usize, 4),
        };
        let bytes = self.take(length)?;
        if kind != COMPRESSED {
            let padding = length.next_multiple_of(unit) - length;
            self.take(padding.min(self.bytes.len()))?;
        }
        Ok(Element { kind, content: Self { bytes, ..*self } })
    }
}

impl Element<'_> {
    /// MATLAB stores numbers in the smallest type that holds them, whatever their class.
    pub fn numbers(&self) -> Result<Vec<Option<Rational>>> {
        let Elements { bytes, is_big_endian } = self.content;
        macro_rules! numbers {
            ($number:ty, $convert:expr) => {{
                let (chunks, rest) = bytes.as_chunks::<{ size_of::<$number>() }>();
                if chunks.len() > MOST_NUMBERS {
                    return Err(Fault::TooManyEntries);
                }
                let decode = if is_big_endian { <$number>::from_be_bytes } else { <$number>::from_le_bytes };
                if rest.is_empty() {
                    Ok(chunks.iter().copied().map(decode).map($convert).collect())
                } else {
                    Err(DAMAGED)
                }
            }};
        }
        match self.kind {
            1 => numbers!(i8, whole),
            UINT8 => numbers!(u8, whole),
            3 => numbers!(i16, whole),
            4 => numbers!(u16, whole),
            5 => numbers!(i32, whole),
            6 => numbers!(u32, whole),
            7 => numbers!(f32, Rational::from_float),
            9 => numbers!(f64, Rational::from_float),
            12 => numbers!(i64, whole),
            13 => numbers!(u64, whole),
            _ => Err(DAMAGED),
        }
    }

    pub fn indices(&self) -> Result<Vec<usize>> {
        indices(&self.numbers()?).ok_or(DAMAGED)
    }
}
