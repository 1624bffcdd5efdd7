//! NumPy's .npz: named arrays, or the parts of one sparse matrix from `scipy.sparse.save_npz`.

use itertools::Itertools;
use nalgebra::DMatrix;
use num_traits::ToPrimitive;

use super::array::{Array, finite, indices, shape_of};
use super::npy;
use super::unpack::ZipMember;
use crate::error::excerpt;
use crate::read::checks::require_size;
use crate::read::choose::{choose, require_no_name};
use crate::read::fault::{Candidate, Container, Fault, NotReal, Result, Shape};
use crate::read::sparse::owners;
use crate::read::{Asked, Found};

const DAMAGED: Fault = Fault::Damaged(Container::SparseNpz);

/// The position of each stored number. Padding has none.
type Positions = Vec<Option<(usize, usize)>>;

fn name_of(member: &ZipMember) -> &str {
    member.name.strip_suffix(".npy").unwrap_or(&member.name)
}

pub(super) fn read(members: &[ZipMember], request: Asked) -> Result<Found> {
    let parts = SparseParts(members);
    if ["format", "shape", "data"].iter().all(|name| parts.bytes(name).is_ok()) {
        require_no_name(request)?;
        return parts.read();
    }
    let candidate = |member: &ZipMember| {
        let shape = npy::dimensions(&member.bytes).and_then(|dimensions| shape_of(&dimensions)).ok();
        Candidate { name: name_of(member).into(), shape }
    };
    let choice = choose(&members.iter().map(candidate).collect_vec(), request)?;
    let member = &members[choice.index];
    let found = npy::read(&member.bytes).and_then(Array::into_matrix);
    let mut found = found.map_err(|fault| fault.within(excerpt(name_of(member))))?;
    found.warnings.extend(choice.warning);
    Ok(found)
}

struct SparseParts<'a>(&'a [ZipMember]);

impl SparseParts<'_> {
    fn bytes(&self, name: &str) -> Result<&[u8]> {
        self.0.iter().find(|member| name_of(member) == name).map(|member| member.bytes.as_slice()).ok_or(DAMAGED)
    }

    /// Its numbers are in C's order.
    fn array(&self, name: &str) -> Result<Array> {
        let mut array = npy::read(self.bytes(name)?)?;
        if array.is_by_column {
            let strides =
                array.dimensions.iter().scan(1, |stride, &length| Some(std::mem::replace(stride, *stride * length)));
            let offsets = strides.zip(&array.dimensions).map(|(stride, &length)| (0..length).map(move |k| k * stride));
            let order = offsets.multi_cartesian_product().map(|offsets| offsets.iter().sum::<usize>()).collect_vec();
            array.numbers = order.into_iter().map(|k| array.numbers[k].take()).collect();
        }
        Ok(array)
    }

    fn indices(&self, name: &str) -> Result<Vec<usize>> {
        indices(&self.array(name)?.numbers).ok_or(DAMAGED)
    }

    fn read(&self) -> Result<Found> {
        let shape = match self.indices("shape")?[..] {
            [rows, columns] => (rows, columns),
            ref other => return Err(Fault::Dimensions(other.len())),
        };
        require_size(shape)?;
        let data = self.array("data")?;
        let positions = match (npy::word(self.bytes("format")?)?.as_str(), &data.dimensions[..]) {
            ("csr", _) => self.compressed(shape.0)?.into_iter().map(Some).collect(),
            ("csc", _) => self.compressed(shape.1)?.into_iter().map(|(j, i)| Some((i, j))).collect(),
            ("coo", _) => self.coordinates()?,
            ("dia", &[_, length]) => self.diagonals(length, shape, data.numbers.len())?,
            ("bsr", &[_, rows, columns]) => self.blocks((rows, columns), shape, data.numbers.len())?,
            (other, _) => return Err(Fault::NotReal(NotReal::Type(excerpt(other)))),
        };
        if positions.len() != data.numbers.len() {
            return Err(DAMAGED);
        }
        let mut matrix = DMatrix::zeros(shape.0, shape.1);
        for (position, number) in positions.into_iter().zip(data.numbers) {
            if let Some(position) = position {
                // To SciPy, an entry that is stored twice is the sum.
                let entry = matrix.get_mut(position).ok_or(DAMAGED)?;
                *entry += finite(number, position)?;
            }
        }
        Ok(Found { matrix, precision: data.precision, warnings: Vec::new() })
    }

    /// For each entry, which of the `lines` rows or columns it is in, and where in that.
    fn compressed(&self, lines: usize) -> Result<Vec<(usize, usize)>> {
        let (pointers, within) = (self.indices("indptr")?, self.indices("indices")?);
        let owners = owners(&pointers, 0, within.len()).filter(|_| pointers.len() == lines + 1).ok_or(DAMAGED)?;
        Ok(owners.into_iter().zip(within).collect())
    }

    fn coordinates(&self) -> Result<Positions> {
        let (rows, columns) = if self.bytes("coords").is_ok() {
            let mut rows = self.indices("coords")?;
            let columns = rows.split_off(rows.len() / 2);
            (rows, columns)
        } else {
            (self.indices("row")?, self.indices("col")?)
        };
        if rows.len() != columns.len() {
            return Err(DAMAGED);
        }
        Ok(rows.into_iter().zip(columns).map(Some).collect())
    }

    /// Number j of the diagonal with offset k is entry (j − k, j), if the matrix has one there.
    fn diagonals(&self, length: usize, (rows, columns): Shape, count: usize) -> Result<Positions> {
        let offsets = self.array("offsets")?.numbers;
        if offsets.len().checked_mul(length) != Some(count) {
            return Err(DAMAGED);
        }
        let mut positions = Vec::new();
        for offset in offsets {
            let offset = offset.and_then(|offset| offset.to_isize()).ok_or(DAMAGED)?;
            for j in 0..length {
                let i = j.checked_sub_signed(offset).filter(|&i| i < rows && j < columns);
                positions.push(i.map(|i| (i, j)));
            }
        }
        Ok(positions)
    }

    fn blocks(&self, (height, width): Shape, (rows, columns): Shape, count: usize) -> Result<Positions> {
        if !(1..=rows).contains(&height) || !(1..=columns).contains(&width) {
            return Err(DAMAGED);
        }
        let blocks = self.compressed(rows / height)?;
        if blocks.len().checked_mul(height * width) != Some(count) || blocks.iter().any(|&(_, j)| j >= columns) {
            return Err(DAMAGED);
        }
        let mut positions = Vec::new();
        for (block_row, block_column) in blocks {
            for (i, j) in (0..height).cartesian_product(0..width) {
                positions.push(Some((block_row * height + i, block_column * width + j)));
            }
        }
        Ok(positions)
    }
}
