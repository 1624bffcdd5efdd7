//! A matrix pasted from MATLAB, Julia, NumPy or Mathematica: `[1 2; 2 5]`, `[[1, 2], [2, 5]]`.

use itertools::Itertools;
use nalgebra::DMatrix;

use super::cells::{Row, to_matrix};
use super::text::content_lines;
use crate::arith::Rational;
use crate::error::{Result, bail};
use crate::limits;

/// `None` where the text is not of this kind.
pub fn read(text: &str) -> Result<Option<DMatrix<Rational>>> {
    let lines = content_lines(text).map(|(_, line)| line.split(['#', '%']).next().unwrap_or(line)).join("\n");
    let starts_matrix = |after: &str| {
        after
            .trim_start_matches(|c: char| c.is_whitespace() || "[{'\"".contains(c))
            .starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c))
    };
    let Some(open) = lines.find(['[', '{']) else { return Ok(None) };
    let Some(close) = lines.rfind([']', '}']).filter(|&close| close > open) else {
        return if starts_matrix(&lines[open..]) || lines[open + 1..].starts_with('[') {
            bail!("a bracket is never closed")
        } else {
            Ok(None)
        };
    };
    // A title with brackets in it, or R's `[1,]` row names, leave the numbers outside them.
    let outside = lines[close + 1..].split("dtype").next().unwrap_or_default();
    if !starts_matrix(&lines[open..])
        || outside.contains(|c: char| c.is_ascii_digit())
        || lines[..open].lines().filter(|line| line.contains(|c: char| c.is_ascii_digit())).count() > 1
    {
        return Ok(None);
    }
    let before = lines[..open].lines().last().unwrap_or_default().rsplit('=').next().unwrap_or_default();
    let is_constructor = |name: &str| {
        ["array", "asarray", "matrix", "tensor"]
            .contains(&name.trim().rsplit('.').next().unwrap_or_default().to_lowercase().as_str())
    };
    if !before.trim().chars().all(|c| c.is_alphabetic() || "._( :".contains(c))
        || !before.split('(').rev().skip(1).all(is_constructor)
        || outside.contains(['*', '/', '+', '-', '^'])
    {
        bail!("there is arithmetic or a function around the brackets; write out the entries themselves");
    }
    let inside = lines[open + 1..close].replace("...\n", " ").replace('{', "[").replace('}', "]");
    if inside.contains("...") || inside.contains(['…', '⋮']) {
        bail!("entries are left out with `...`; save the matrix with numpy.savetxt or numpy.save instead");
    }
    let row_texts = if inside.contains('[') { nested_rows(&inside)? } else { inside.split([';', '\n']).collect() };
    let mut rows = Vec::new();
    for text in row_texts {
        let cells = text
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|cell| !cell.is_empty())
            .take(limits::DENSE_N + 1);
        let cells = cells.map(|cell| cell.trim_matches(['\'', '"']).to_string()).collect_vec();
        if !cells.is_empty() && rows.len() <= limits::DENSE_N {
            rows.push(Row { place: format!("row {}", rows.len() + 1), cells, offset: 0 });
        }
    }
    to_matrix(&rows, false).map(Some)
}

fn nested_rows(inside: &str) -> Result<Vec<&str>> {
    let is_filler = |text: &str| text.chars().all(|c| c.is_whitespace() || c == ',' || c == ';');
    let (mut rows, mut rest) = (Vec::new(), inside);
    while !is_filler(rest) {
        match rest.split_once('[').and_then(|(before, after)| Some((before, after.split_once(']')?))) {
            Some((before, (row, after))) if is_filler(before) && !row.contains('[') => {
                rows.push(row);
                rest = after;
            }
            _ => bail!(
                "the brackets do not match at row {}: a matrix is a list of rows, as in [[1, 2], [2, 5]]",
                rows.len() + 1
            ),
        }
    }
    Ok(rows)
}
