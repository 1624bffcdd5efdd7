//! Matrix Market: coordinate and array, real and integer, general and symmetric.

use itertools::Itertools;
use nalgebra::DMatrix;

use super::require_size;
use super::text::content_lines;
use crate::arith::Rational;
use crate::arith::number::parse_number;
use crate::error::{Result, bail, excerpt};

fn banner(text: &str) -> Option<String> {
    let is_banner = |line: &String| {
        line.trim_start().starts_with('%') && line.trim_start_matches(['%', ' ', '\t']).starts_with("matrixmarket")
    };
    text.lines().filter(|line| !line.trim().is_empty()).take(20).map(str::to_lowercase).find(is_banner)
}

pub fn is_market(text: &str) -> bool {
    banner(text).is_some()
}

pub fn read(text: &str) -> Result<DMatrix<Rational>> {
    let banner = banner(text).unwrap_or_default();
    let words = banner.trim_start_matches(['%', ' ', '\t']).split_whitespace().collect_vec();
    let [
        _,
        "matrix",
        layout @ ("coordinate" | "array"),
        "real" | "double" | "integer",
        symmetry @ ("general" | "symmetric"),
    ] = words.as_slice()
    else {
        bail!(
            "the Matrix Market banner says `{}`; this reads `matrix`, then coordinate or array, real or integer, and general or symmetric",
            excerpt(&words[1..].join(" "))
        );
    };
    let (is_array, is_symmetric) = (*layout == "array", *symmetry == "symmetric");
    let mut lines = content_lines(text)
        .map(|(number, line)| (number, line.split_whitespace().take(crate::limits::DENSE_N + 1).collect_vec()));
    let Some((size_line, sizes)) = lines.next() else { bail!("the Matrix Market file ends before its line of sizes") };
    let (rows, columns, declared) =
        match (sizes.iter().map(|size| size.parse().ok()).collect::<Option<Vec<usize>>>().as_deref(), is_array) {
            (Some(&[rows, columns]), true) => (rows, columns, None),
            (Some(&[rows, columns, count]), false) => (rows, columns, Some(count)),
            _ => bail!(
                "line {size_line}: expected the numbers of rows and columns{}, each within the limit of n = {}",
                if is_array { "" } else { " and of entries" },
                crate::limits::DENSE_N
            ),
        };
    require_size(rows, columns).map_err(|error| error.at(format!("line {size_line}")))?;
    if is_symmetric && rows != columns {
        bail!("line {size_line}: the matrix is not square: it has {rows} rows and {columns} columns");
    }
    let mut array_places = (0..columns).flat_map(|j| (if is_symmetric { j } else { 0 }..rows).map(move |i| (i, j)));
    let expected = declared.unwrap_or_else(|| array_places.clone().count());
    let mut entries: DMatrix<Option<Rational>> = DMatrix::from_element(rows, columns, None);
    let mut count = 0;
    for (number, fields) in lines {
        let mut enter = |place: Option<(usize, usize)>, value: &str| {
            count += 1;
            let Some((i, j)) = place.filter(|_| count <= expected) else {
                bail!("there are more than the {expected} entries that line {size_line} declares")
            };
            let value = parse_number(value)?;
            if is_symmetric && i != j {
                entries[(j, i)] = Some(value.clone());
            }
            if entries[(i, j)].replace(value).is_some() {
                bail!(
                    "entry ({}, {}) is given twice{}, and programs differ on what that means",
                    i + 1,
                    j + 1,
                    if is_symmetric { " (or with its mirror image)" } else { "" }
                );
            }
            Ok(())
        };
        let index = |field: &str, length: usize| match field.parse::<usize>() {
            Ok(index) if (1..=length).contains(&index) => Ok(index - 1),
            _ => Err(crate::error::Error::new(format!("the index `{}` is not from 1 to {length}", excerpt(field)))),
        };
        let entered: Result<()> = match fields.as_slice() {
            values if is_array => values.iter().try_for_each(|value| enter(array_places.next(), value)),
            [i, j, value] => index(i, rows).and_then(|i| enter(Some((i, index(j, columns)?)), value)),
            _ => bail!("line {number}: expected a row, a column and a value"),
        };
        entered.map_err(|error| error.at(format!("line {number}")))?;
    }
    if count < expected {
        bail!("the file ends after {count} entries, but line {size_line} declares {expected}");
    }
    Ok(entries.map(Option::unwrap_or_default))
}
