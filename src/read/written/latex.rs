//! LaTeX: `bmatrix` and its kin, `array`, and `tabular`.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::scanner::Scanner;
use crate::arith::Rational;
use crate::error::excerpt;
use crate::read::Wanted;
use crate::read::cells::{Cell, to_matrix};
use crate::read::fault::{Fault, Place, Result};
use crate::read::ledger::Ledger;
use crate::read::paste::Caption;
use crate::read::table::{self, Delimiter, MOST_CELLS, MOST_COLUMNS, Row};

/// `vmatrix` is a determinant, and so is not among them.
const ENVIRONMENTS: [&str; 7] = ["bmatrix", "pmatrix", "Bmatrix", "matrix", "smallmatrix", "array", "tabular"];
const RULES: [&str; 4] = [r"\hline", r"\toprule", r"\midrule", r"\bottomrule"];
const MATH_OPENINGS: [&str; 7] =
    ["$", r"\[", r"\(", r"\begin{equation}", r"\begin{equation*}", r"\begin{align*}", r"\begin{displaymath}"];
const MATH_CLOSINGS: [&str; 7] =
    ["$", r"\]", r"\)", r"\end{equation}", r"\end{equation*}", r"\end{align*}", r"\end{displaymath}"];

/// The first environment of a matrix outside comments: where it begins, and its name.
fn find_environment(text: &str) -> Option<(usize, &'static str)> {
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        let code = line.split('%').next().unwrap_or_default();
        for (at, begin) in code.match_indices(r"\begin{") {
            let rest = &code[at + begin.len()..];
            let is_named = |name: &&str| rest.strip_prefix(name).is_some_and(|rest| rest.starts_with('}'));
            if let Some(name) = ENVIRONMENTS.into_iter().find(is_named) {
                return Some((offset + at, name));
            }
        }
        offset += line.len();
    }
    None
}

pub fn is_latex(text: &str) -> bool {
    find_environment(text).is_some()
}

pub fn read(wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let (start, name) = find_environment(ledger.text()).ok_or(Fault::NoMatrix)?;
    let is_table = name == "tabular";
    let mut scanner = Scanner::new(ledger);
    if is_table {
        scanner.set_aside(start)
    } else {
        before_matrix(&mut scanner, start)?
    }
    scanner.expect(&format!(r"\begin{{{name}}}"))?;
    if is_table || name == "array" {
        skip_column_layout(&mut scanner);
    }
    let rows = rows(&mut scanner, &format!(r"\end{{{name}}}"))?;
    if !is_table {
        after_matrix(&mut scanner)?;
    }
    if let Some((second, _)) = find_environment(scanner.rest()) {
        scanner.take(second);
        return Err(scanner.fault(Fault::Unread(excerpt(scanner.rest_of_line()))));
    }
    scanner.set_aside(scanner.rest().len());
    if is_table {
        return table::from_rows(rows, Delimiter::Mark('&'), &Caption::default(), wanted, ledger);
    }
    let rows: Vec<_> = rows.into_iter().map(|row| row.cells).filter(|cells| !cells.is_empty()).collect();
    to_matrix(&rows, false, ledger)
}

/// Prose may come before the formula. In it, only a name and a bracket may come before the matrix.
fn before_matrix(scanner: &mut Scanner, length: usize) -> Result<()> {
    let before = &scanner.rest()[..length];
    let after_matrix_start = scanner.rest().len() - length;
    let ends = MATH_OPENINGS.iter().filter_map(|opening| Some(before.rfind(opening)? + opening.len()));
    scanner.set_aside(ends.max().unwrap_or(0));
    scanner.skip();
    let formula = &scanner.rest()[..scanner.rest().len().saturating_sub(after_matrix_start)];
    if let Some((name, _)) = formula.split_once('=') {
        if !name.chars().all(|c| c.is_alphanumeric() || c.is_whitespace() || r"\_{}&:".contains(c)) {
            return Err(scanner.unexpected());
        }
        scanner.set_aside(name.len() + 1);
    }
    if scanner.eat_ahead(r"\left") && !scanner.eat("[") {
        scanner.expect("(")?;
    }
    Ok(())
}

fn after_matrix(scanner: &mut Scanner) -> Result<()> {
    if scanner.eat_ahead(r"\right") && !scanner.eat("]") {
        scanner.expect(")")?;
    }
    let _ = scanner.eat_ahead(".") || scanner.eat(",");
    scanner.skip();
    let has_ended = scanner.rest().is_empty() || MATH_CLOSINGS.iter().any(|closing| scanner.eat(closing));
    if has_ended { Ok(()) } else { Err(scanner.unexpected()) }
}

/// Takes the `{lrr}` after `\begin{tabular}`, which may have braces inside it.
fn skip_column_layout(scanner: &mut Scanner) {
    scanner.skip();
    let mut depth = 0_usize;
    for (at, c) in scanner.rest_of_line().char_indices() {
        match c {
            '{' => depth += 1,
            '}' if depth == 1 => return scanner.understand(at + 1),
            '}' if depth > 1 => depth -= 1,
            _ if depth == 0 => return,
            _ => {}
        }
    }
}

fn rows<'a>(scanner: &mut Scanner<'_, 'a>, end: &str) -> Result<Vec<Row<'a>>> {
    let (mut rows, mut cell_count) = (Vec::new(), 0);
    loop {
        while RULES.iter().any(|rule| scanner.eat_ahead(rule)) {}
        if scanner.eat(end) {
            return Ok(rows);
        }
        let (start, line) = (scanner.rest(), scanner.line());
        let mut cells = vec![cell(scanner, 1)];
        while cells.len() <= MOST_COLUMNS && scanner.eat_ahead("&") {
            cells.push(cell(scanner, cells.len() + 1));
        }
        cell_count += cells.len();
        if cells.len() > MOST_COLUMNS || cell_count > MOST_CELLS {
            return Err(scanner.fault(Fault::TooManyEntries));
        }
        rows.push(Row::new(&start[..start.len() - scanner.rest().len()], line, cells));
        if !scanner.eat(r"\\") && !scanner.rest().starts_with(end) {
            return Err(scanner.fault(Fault::Unclosed));
        }
        // Extra space, as in `\\[2pt]`.
        if scanner.rest().starts_with('[') {
            let space = scanner.take_while(|c| c.is_ascii_alphanumeric() || "[.-".contains(c));
            scanner.ledger.understand(space);
            scanner.expect("]")?;
        }
    }
}

fn cell<'a>(scanner: &mut Scanner<'_, 'a>, column: usize) -> Cell<'a> {
    scanner.skip();
    let (rest, place) = (scanner.rest(), Place::Cell { line: scanner.line(), column });
    let ends_cell = |&(at, mark): &(usize, &str)| match mark {
        "\\" => rest[at..].starts_with(r"\\") || rest[at..].starts_with(r"\end{"),
        _ => !rest[..at].ends_with('\\'),
    };
    let length = rest.match_indices(['&', '%', '\\']).find(ends_cell).map_or(rest.len(), |(at, _)| at);
    let span = scanner.take(length).trim();
    Cell { span, text: plain_spelling(span), place }
}

/// The number as `parse_number` would have it written.
fn plain_spelling(cell: &str) -> Cow<'_, str> {
    if !cell.contains(['\\', '$', '{']) {
        return cell.into();
    }
    let mut text = cell.replace(r"\%", "%").replace("{,}", ",");
    for padding in ["$", r"\phantom{-}", r"\hphantom{-}", " "] {
        text = text.replace(padding, "");
    }
    let (sign, unsigned) = text.strip_prefix('-').map_or(("", text.as_str()), |unsigned| ("-", unsigned));
    if let Some(arguments) = [r"\frac", r"\tfrac", r"\dfrac"].iter().find_map(|name| unsigned.strip_prefix(name)) {
        let braced = arguments.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')?.split_once("}{"));
        let two_digits = arguments.split_at_checked(1).filter(|_| arguments.len() == 2);
        if let Some((top, bottom)) = braced.or(two_digits) {
            return format!("{sign}{top}/{bottom}").into();
        }
    }
    for times in [r"\times10^{", r"\cdot10^{"] {
        if let Some((mantissa, exponent)) = text.strip_suffix('}').and_then(|text| text.split_once(times)) {
            return format!("{mantissa}e{exponent}").into();
        }
    }
    text.into()
}
