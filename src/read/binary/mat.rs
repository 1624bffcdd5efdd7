//! MATLAB's .mat, versions 5 to 7: dense and sparse matrices, alone or as fields of a struct.
//!
//! The matfile crate passes over sparse matrices and structs, and unpacks without a limit.

use flate2::read::ZlibDecoder;
use itertools::Itertools;

use super::array::{Array, finite, shape_of};
use super::mat_element::{COMPRESSED, DAMAGED, Element, Elements, MATRIX, UINT8};
use super::unpack::ByteQuota;
use crate::error::excerpt;
use crate::read::checks::require_size;
use crate::read::choose::{choose, require_few};
use crate::read::fault::{Candidate, Container, Fault, NotReal, Result};
use crate::read::sparse::{Sparse, owners};
use crate::read::{Asked, FloatWidth, Found};

const HEADER_BYTES: usize = 128;
/// MATLAB's own limit on a name.
const NAME_BYTES: usize = 63;
const DIMENSIONS_BYTES: usize = 256;
/// Structs inside structs.
const DEEPEST: usize = 8;

const STRUCT: u32 = 2;
const TEXT: u32 = 4;
const SPARSE: u32 = 5;
const DOUBLE: u32 = 6;
const SINGLE: u32 = 7;
const LAST_INTEGER: u32 = 15;
/// A table, a string or another object, which has a name but no dimensions.
const OPAQUE: u32 = 17;
const LOGICAL_FLAG: u32 = 0x200;
const COMPLEX_FLAG: u32 = 0x800;

/// The header ends with the version, 0x0100, and the letters MI in the file's byte order.
fn is_big_endian(bytes: &[u8]) -> Option<bool> {
    match bytes.get(HEADER_BYTES - 4..HEADER_BYTES)? {
        b"\x00\x01IM" => Some(false),
        b"\x01\x00MI" => Some(true),
        _ => None,
    }
}

pub fn is_mat(bytes: &[u8]) -> bool {
    is_big_endian(bytes).is_some()
}

pub(super) fn read(bytes: &[u8], request: Asked, allowance: &mut ByteQuota) -> Result<Found> {
    let is_big_endian = is_big_endian(bytes).ok_or(DAMAGED)?;
    let mut file = Elements { bytes: &bytes[HEADER_BYTES..], is_big_endian };
    let (mut elements, mut unpacked) = (Vec::new(), Vec::new());
    while !file.bytes.is_empty() {
        let element = file.element()?;
        if element.kind == COMPRESSED {
            unpacked.push(allowance.unpack(ZlibDecoder::new(element.content.bytes), Container::Mat)?);
        } else {
            elements.push(element);
        }
        require_few(elements.len() + unpacked.len())?;
    }
    for bytes in &unpacked {
        elements.push(Elements { bytes, is_big_endian }.element()?);
    }
    let mut variables = Vec::new();
    for element in elements {
        collect(element, None, 0, &mut variables)?;
    }

    let choice = choose(&variables.iter().map(MatVariable::candidate).collect_vec(), request)?;
    let variable = &variables[choice.index];
    let mut found = variable.read().map_err(|fault| fault.within(excerpt(&variable.name)))?;
    found.warnings.extend(choice.warning);
    Ok(found)
}

struct MatVariable<'a> {
    name: String,
    class: u32,
    flags: u32,
    dimensions: Vec<usize>,
    /// What follows its name.
    content: Elements<'a>,
}

fn name_from(bytes: &[u8]) -> String {
    bytes.iter().take(NAME_BYTES).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}

fn dimensions_in(element: Element) -> Result<Vec<usize>> {
    if element.content.bytes.len() > DIMENSIONS_BYTES { Err(DAMAGED) } else { element.indices() }
}

/// Adds the variable in an element, or the fields of a struct. A field gets its name from its struct.
fn collect<'a>(
    element: Element<'a>,
    field: Option<String>,
    depth: usize,
    variables: &mut Vec<MatVariable<'a>>,
) -> Result<()> {
    let mut content = element.content;
    if element.kind != MATRIX {
        return Err(DAMAGED);
    }
    if content.bytes.is_empty() {
        return Ok(());
    }
    let flags = content.element()?.content.word()?;
    let class = flags & 0xff;
    let dimensions = if class == OPAQUE { Vec::new() } else { dimensions_in(content.element()?)? };
    let own_name = name_from(content.element()?.content.bytes);
    let name = field.unwrap_or(own_name);
    // The variable without a name is MATLAB's own store for objects.
    if class == TEXT || name.is_empty() || dimensions.contains(&0) {
        return Ok(());
    }
    if class != STRUCT || dimensions != [1, 1] || depth == DEEPEST {
        variables.push(MatVariable { name, class, flags, dimensions, content });
        return require_few(variables.len());
    }
    let name_length = content.element()?.content.word()? as usize;
    for field in content.element()?.content.bytes.chunks(name_length.max(1)) {
        collect(content.element()?, Some(format!("{name}.{}", name_from(field))), depth + 1, variables)?;
    }
    Ok(())
}

impl MatVariable<'_> {
    fn is_numeric(&self) -> bool {
        (SPARSE..=LAST_INTEGER).contains(&self.class)
    }

    fn candidate(&self) -> Candidate {
        Candidate { name: self.name.clone(), shape: shape_of(&self.dimensions).ok().filter(|_| self.is_numeric()) }
    }

    fn read(&self) -> Result<Found> {
        if !self.is_numeric() {
            return Err(Fault::NotReal(NotReal::Records));
        }
        if self.flags & COMPLEX_FLAG != 0 {
            return Err(Fault::NotReal(NotReal::Complex));
        }
        let (rows, columns) = shape_of(&self.dimensions)?;
        require_size((rows, columns))?;
        let precision = match self.class {
            SPARSE => return self.read_sparse(Sparse::new((rows, columns), false)?),
            DOUBLE => FloatWidth::Double,
            SINGLE => FloatWidth::Single,
            _ => FloatWidth::Exact,
        };
        let mut content = self.content;
        let numbers = content.element()?.numbers()?;
        if numbers.len() != rows * columns {
            return Err(DAMAGED);
        }
        Array { dimensions: vec![rows, columns], numbers, is_by_column: true, precision }.into_matrix()
    }

    fn read_sparse(&self, mut matrix: Sparse) -> Result<Found> {
        let mut content = self.content;
        let row_of = content.element()?.indices()?;
        let pointers = content.element()?.indices()?;
        let mut values = content.element()?;
        // The lists may have room to spare. The last pointer says how much of them is in use.
        let count = *pointers.last().ok_or(DAMAGED)?;
        // MATLAB writes a byte for each logical value, but tags them as doubles.
        if self.flags & LOGICAL_FLAG != 0 && values.content.bytes.iter().take(count).all(|&byte| byte == 1) {
            values.kind = UINT8;
        }
        let numbers = values.numbers()?;
        if count > row_of.len().min(numbers.len()) {
            return Err(DAMAGED);
        }
        let (rows, columns) = matrix.shape();
        let column_of = owners(&pointers, 0, count).filter(|_| pointers.len() == columns + 1).ok_or(DAMAGED)?;
        for (position, number) in row_of.into_iter().zip(column_of).zip(numbers) {
            if position.0 >= rows {
                return Err(DAMAGED);
            }
            matrix.set(position, finite(number, position)?)?;
        }
        Ok(Found { matrix: matrix.finish(), precision: FloatWidth::Double, warnings: Vec::new() })
    }
}
