//! A matrix pasted from MATLAB, Julia, NumPy, torch, Mathematica or R.

use itertools::Itertools;
use nalgebra::DMatrix;

use super::code::{is_code, is_open_assignment, leads_on, opening, option};
use super::literal::{self, Rows};
use super::r_call;
use super::scanner::Scanner;
use crate::arith::Rational;
use crate::error::excerpt;
use crate::read::cells::{is_number, to_matrix};
use crate::read::choose::{choose, require_few};
use crate::read::fault::{Candidate, Fault, Place, Result};
use crate::read::ledger::Ledger;
use crate::read::table::MOST_CELLS;
use crate::read::text::{content_lines, is_comment};
use crate::read::{Asked, Wanted};

/// Whether there is a matrix in brackets, and not a table that has brackets in its title or labels.
pub fn is_bracketed(text: &str) -> bool {
    let (mut has_matrix, mut table_rows, mut depth) = (false, 0, 0_usize);
    for (_, line) in content_lines(text) {
        has_matrix = has_matrix || matrix_start(line).is_some();
        let mut outside = String::new();
        for c in line.chars() {
            match c {
                '[' | '{' | '(' => depth += 1,
                ']' | '}' | ')' => depth = depth.saturating_sub(1),
                _ if depth == 0 => outside.push(c),
                _ => {}
            }
        }
        let mut numbers = outside.split([' ', '\t', ',', ';', '|', '"']).filter(|word| is_number(word));
        table_rows += usize::from(numbers.nth(1).is_some());
        if table_rows == 2 {
            return false;
        }
    }
    has_matrix
}

/// Where a matrix opens on the first line of the text, before any comment. An open call or
/// assignment continues the line.
fn matrix_start(text: &str) -> Option<usize> {
    let is_open = |before: &str| before.ends_with('(') || is_open_assignment(before);
    let is_code = |&(at, c): &(usize, char)| !"\n#%".contains(c) || (c == '\n' && is_open(&text[..at]));
    let mut code = text.char_indices().take_while(is_code).map(|(at, _)| at);
    code.find(|&at| opens_entries(&text[at..]) || r_call::opening_length(&text[at..]).is_some())
}

/// `[2 1` opens entries. `[kg]`, the `[3]` of a citation and R's `[1,]` do not.
fn opens_entries(text: &str) -> bool {
    let Some(inside) = text.strip_prefix(['[', '{']) else { return false };
    let inside = inside.trim_start_matches([' ', '\t']);
    if inside.is_empty() || inside.starts_with(['[', '{', '\n', '#', '%']) {
        return true;
    }
    let first = inside.trim_start_matches(['\'', '"']);
    if !first.starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c)) && !first.starts_with("np.") {
        return false;
    }
    let (words, after) = inside.split_at(inside.find(['[', '{', ']', '}', '\n']).unwrap_or(inside.len()));
    let is_one_word = !words.trim_end_matches([',', ' ']).contains([' ', '\t', ',', ';']);
    !(is_one_word && after.starts_with([']', '}']))
}

struct Statement<'a> {
    /// Empty if it assigns to nothing.
    name: &'a str,
    rows: Rows<'a>,
    is_transposed: bool,
    /// Set where the code casts the entries to integers.
    whole_type: Option<&'a str>,
}

pub(super) fn read(request: Asked, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let statements = statements(&mut Scanner::new(ledger), request.wanted)?;
    let candidate = |statement: &Statement| {
        let shape =
            statement.rows.iter().map(Vec::len).all_equal_value().ok().map(|columns| (statement.rows.len(), columns));
        Candidate { name: statement.name.into(), shape }
    };
    let choice = choose(&statements.iter().map(candidate).collect_vec(), request)?;
    for (_, other) in statements.iter().enumerate().filter(|&(index, _)| index != choice.index) {
        other.rows.iter().flatten().for_each(|cell| ledger.understand(cell.span));
    }
    if let Some(warning) = choice.warning {
        ledger.warn(warning);
    }
    let statement = &statements[choice.index];
    let matrix = to_matrix(&statement.rows, false, ledger)?;
    if let Some(cast) = statement.whole_type.filter(|_| !matrix.iter().all(Rational::is_integer)) {
        return Err(Fault::Arithmetic(excerpt(cast)).at(ledger.place(cast)));
    }
    Ok(if statement.is_transposed { matrix.transpose() } else { matrix })
}

fn statements<'a>(scanner: &mut Scanner<'_, 'a>, wanted: Wanted) -> Result<Vec<Statement<'a>>> {
    let mut statements: Vec<Statement> = Vec::new();
    let mut cell_count = 0;
    scanner.skip();
    while !scanner.rest().is_empty() {
        if is_comment(scanner.rest()) {
            scanner.set_aside(scanner.rest_of_line().len());
        } else if let Some(start) = matrix_start(scanner.rest()) {
            let place = Place::Line(scanner.line());
            let statement = statement(scanner, start, wanted)?;
            // Brackets without a name beside others may be rows that lost the brackets around them.
            if statements.last().is_some_and(|last| last.name.is_empty() || statement.name.is_empty()) {
                return Err(Fault::UnmatchedBrackets.at(place));
            }
            cell_count += statement.rows.iter().map(Vec::len).sum::<usize>();
            if cell_count > MOST_CELLS {
                return Err(Fault::TooManyEntries);
            }
            statements.push(statement);
            require_few(statements.len())?;
        } else {
            let line = scanner.rest_of_line();
            if leads_on(line) || (!statements.is_empty() && is_code(line)) {
                return Err(scanner.unexpected());
            }
            scanner.set_aside(line.len());
        }
        scanner.skip();
    }
    Ok(statements)
}

/// The matrix opens `start` bytes ahead.
fn statement<'a>(scanner: &mut Scanner<'_, 'a>, start: usize, wanted: Wanted) -> Result<Statement<'a>> {
    let (name, calls) = opening(scanner, start)?;
    let is_literal = scanner.rest().starts_with(['[', '{']);
    let rows = if is_literal { literal::read(scanner)? } else { r_call::read(scanner, wanted)? };
    let mut statement = Statement { name, rows, is_transposed: false, whole_type: None };
    for _ in 0..calls {
        while scanner.eat_ahead(",") {
            statement.whole_type = option(scanner)?.or(statement.whole_type);
        }
        scanner.expect(")")?;
    }
    scanner.eat(".double()");
    statement.is_transposed = ["'", ".'", ".T"].iter().any(|mark| scanner.eat(mark));
    if scanner.eat("//") && !scanner.eat("MatrixForm") {
        return Err(scanner.unexpected());
    }
    let has_ended = scanner.eat(";");
    let _ = has_ended || [".", ",", ":"].iter().any(|mark| scanner.eat(mark));
    scanner.skip_in_line();
    if has_ended || scanner.rest_of_line().is_empty() { Ok(statement) } else { Err(scanner.unexpected()) }
}
