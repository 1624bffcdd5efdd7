//! Harwell–Boeing and Rutherford–Boeing: compressed columns, in the fixed widths of Fortran formats.

use itertools::Itertools;
use nalgebra::DMatrix;

use super::fortran;
use crate::arith::Rational;
use crate::read::fault::{Expected, Fault, NotReal, Place, Result};
use crate::read::ledger::Ledger;
use crate::read::sparse::{Sparse, index, owners, whole_number};
use crate::read::text::is_comment;

/// The lines from the title on, numbered. The title is the third line before the formats.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let is_formats = |line: &str| line.trim_start().starts_with('(');
    let formats_at = text.lines().take(20).position(is_formats).unwrap_or(0);
    (1..).zip(text.lines()).skip(formats_at.saturating_sub(3))
}

pub fn is_harwell(text: &str) -> bool {
    let Some(((_, sizes), (_, formats))) = lines(text).skip(2).next_tuple() else { return false };
    let kind = sizes.split_whitespace().next().unwrap_or_default().as_bytes();
    let is_kind = kind.len() == 3
        && [&b"RICPQ"[..], b"SUHZR", b"AE"]
            .iter()
            .zip(kind)
            .all(|(letters, c)| letters.contains(&c.to_ascii_uppercase()));
    is_kind && formats.trim_start().starts_with('(')
}

pub fn read(ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let mut lines = lines(ledger.text()).peekable();
    let (title, cards, sizes, formats) = lines.next_tuple().ok_or(Fault::NoMatrix)?;
    ledger.text().lines().take(title.0 - 1).for_each(|line| ledger.set_aside(line));
    // The header counts the entries, so the title can hide none.
    [title, cards, sizes, formats].iter().for_each(|(_, line)| ledger.understand(line));
    let (mut matrix, columns, count) = empty_matrix(sizes.1).map_err(|fault| fault.at(Place::Line(sizes.0)))?;
    let parsed = fortran::formats(formats.1).into_iter().next_tuple();
    let (pointer_format, index_format, value_format) =
        parsed.ok_or_else(|| Fault::Expected(Expected::FortranFormats).at(Place::Line(formats.0)))?;
    // A fifth line describes the right-hand sides. Some programs write it though there are none, or do not count them.
    let is_positive = |line: &str, word: usize| line.split_whitespace().nth(word).and_then(whole_number) > Some(0);
    let mut has_vectors = is_positive(cards.1, 4);
    if let Some((_, line)) =
        lines.next_if(|(_, line)| has_vectors || line.trim_start().starts_with(['F', 'M', 'f', 'm']))
    {
        ledger.understand(line);
        has_vectors |= is_positive(line, 1);
    }

    let pointers = pointer_format.take(columns + 1, &mut lines, ledger)?;
    let numbers: Option<Vec<usize>> = pointers.iter().map(|field| whole_number(field.text)).collect();
    let owners = numbers.and_then(|numbers| owners(&numbers, 1, count));
    let owners = owners.ok_or_else(|| Fault::Expected(Expected::ColumnPointers).at(pointers[0].place))?;
    let rows = index_format.take(count, &mut lines, ledger)?;
    let values = value_format.take(count, &mut lines, ledger)?;
    for (column, (row, value)) in owners.into_iter().zip(rows.into_iter().zip(values)) {
        let value = value.value()?;
        let entered = index(row.text, 1, matrix.shape().0).and_then(|row| matrix.set((row, column), value));
        entered.map_err(|fault| fault.at(row.place))?;
    }
    if has_vectors {
        lines.for_each(|(_, line)| ledger.set_aside(line));
    } else {
        lines.filter(|(_, line)| is_comment(line)).for_each(|(_, line)| ledger.set_aside(line));
    }
    Ok(matrix.finish())
}

/// From a line such as `RSA 147 147 1298 0`: the matrix to fill, its columns, and its stored entries.
fn empty_matrix(line: &str) -> Result<(Sparse, usize, usize)> {
    let mut words = line.split_whitespace();
    let kind = words.next().unwrap_or_default().to_uppercase();
    let is_mirrored = match kind.as_bytes() {
        [b'C', ..] => return Err(Fault::NotReal(NotReal::Complex)),
        [b'P' | b'Q', ..] => return Err(Fault::NotReal(NotReal::Pattern)),
        [_, b'S' | b'H', b'A'] => true,
        [_, b'U' | b'R', b'A'] => false,
        _ => return Err(Fault::NotReal(NotReal::Type(kind))),
    };
    let sizes = words.map_while(whole_number).next_tuple();
    let (rows, columns, count) = sizes.ok_or(Fault::Expected(Expected::SizesAndCount))?;
    let matrix = Sparse::new((rows, columns), is_mirrored)?;
    if count > rows * columns {
        return Err(Fault::TooManyEntries);
    }
    Ok((matrix, columns, count))
}
