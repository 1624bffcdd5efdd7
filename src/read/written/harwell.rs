//! Harwell–Boeing and Rutherford–Boeing: compressed columns, in the fixed widths of Fortran formats.

use itertools::Itertools;
use nalgebra::DMatrix;
use num_traits::Zero;

use crate::arith::Rational;
use crate::arith::decimal::power_of_ten;
use crate::arith::number::parse_number;
use crate::error::excerpt;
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

/// A format such as `(16I5)` or `(1P,4E20.12)`.
struct Format {
    per_line: usize,
    width: usize,
    decimals: usize,
    /// The k of `kP`.
    scale: i8,
}

impl Format {
    fn parse(text: &str) -> Option<Self> {
        let text = text.to_uppercase().replace([' ', '(', ')', ','], "");
        let (scale, rest) = text.split_once('P').unwrap_or(("0", &text));
        let (repeats, rest) = rest.split_once(['I', 'E', 'D', 'F', 'G'])?;
        let rest = rest.trim_start_matches(['S', 'N']).split('E').next()?;
        let (width, decimals) = rest.split_once('.').unwrap_or((rest, "0"));
        let per_line = if repeats.is_empty() { 1 } else { repeats.parse::<u16>().ok()?.into() };
        let width: usize = width.parse::<u16>().ok()?.into();
        let format = Self { per_line, width, decimals: decimals.parse().ok()?, scale: scale.parse().ok()? };
        (per_line > 0 && width > 0).then_some(format)
    }

    /// Fields may touch. But SciPy writes narrower ones than it declares, so blanks count where they can.
    fn fields<'a>(&self, line: &'a str, count: usize) -> Option<Vec<&'a str>> {
        let words = line.split_whitespace().take(count + 1).collect_vec();
        if words.len() == count {
            return Some(words);
        }
        let field = |k: usize| line.get(k * self.width..line.len().min((k + 1) * self.width)).map(str::trim);
        (0..count).map(|k| field(k).filter(|field| !field.is_empty())).collect()
    }

    /// The next `count` fields, each with its line.
    fn take<'a>(
        &self,
        count: usize,
        lines: &mut impl Iterator<Item = (usize, &'a str)>,
        ledger: &mut Ledger,
    ) -> Result<Vec<(Place, &'a str)>> {
        let mut taken = Vec::new();
        while taken.len() < count {
            let next = lines.find(|(_, line)| !line.trim().is_empty());
            let (number, line) = next.ok_or(Fault::EndsEarly { found: taken.len(), declared: count })?;
            let (place, on_line) = (Place::Line(number), self.per_line.min(count - taken.len()));
            for field in
                self.fields(line, on_line).ok_or_else(|| Fault::Expected(Expected::Fields(on_line)).at(place))?
            {
                ledger.understand(field);
                taken.push((place, field));
            }
        }
        Ok(taken)
    }

    fn value(&self, field: &str) -> Result<Rational> {
        let mut text = field.replace(' ', "");
        // Fortran drops the E before an exponent of three digits.
        if let Some(sign) = text.rfind(['+', '-']).filter(|&sign| text[..sign].ends_with(|c: char| c.is_ascii_digit()))
        {
            text.insert(sign, 'E');
        }
        let value = parse_number(&text).map_err(Fault::BadNumber)?;
        if self.decimals > 0 && !text.contains('.') && !value.is_zero() {
            return Err(Fault::ImpliedPoint(excerpt(field)));
        }
        // The scale applies only to a field without an exponent.
        Ok(if text.contains(char::is_alphabetic) { value } else { value / power_of_ten(self.scale.into()) })
    }
}

pub fn read(ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let mut lines = lines(ledger.text());
    let (title, cards, sizes, formats) = lines.next_tuple().ok_or(Fault::NoMatrix)?;
    ledger.text().lines().take(title.0 - 1).for_each(|line| ledger.set_aside(line));
    // The header counts the entries, so the title can hide none.
    [title, cards, sizes, formats].iter().for_each(|(_, line)| ledger.understand(line));
    let (mut matrix, columns, count) = empty_matrix(sizes.1).map_err(|fault| fault.at(Place::Line(sizes.0)))?;
    let parsed = formats.1.split(')').filter(|part| part.contains('(')).map_while(Format::parse).next_tuple();
    let (pointer_format, index_format, value_format) =
        parsed.ok_or_else(|| Fault::Expected(Expected::FortranFormats).at(Place::Line(formats.0)))?;
    let has_vectors = cards.1.split_whitespace().nth(4).and_then(whole_number).is_some_and(|cards| cards > 0);
    if has_vectors {
        ledger.understand(lines.next().map_or("", |(_, line)| line));
    }

    let pointers = pointer_format.take(columns + 1, &mut lines, ledger)?;
    let numbers: Option<Vec<usize>> = pointers.iter().map(|(_, field)| whole_number(field)).collect();
    let owners = numbers.and_then(|numbers| owners(&numbers, 1, count));
    let owners = owners.ok_or_else(|| Fault::Expected(Expected::ColumnPointers).at(pointers[0].0))?;
    let rows = index_format.take(count, &mut lines, ledger)?;
    let values = value_format.take(count, &mut lines, ledger)?;
    for (column, ((row_place, row), (value_place, value))) in owners.into_iter().zip(rows.into_iter().zip(values)) {
        let value = value_format.value(value).map_err(|fault| fault.at(value_place))?;
        let entered = index(row, 1, matrix.shape().0).and_then(|row| matrix.set((row, column), value));
        entered.map_err(|fault| fault.at(row_place))?;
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
