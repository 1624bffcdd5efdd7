//! The text that Octave's `save` writes: each variable under comments that give its name, type and size.

use itertools::Itertools;
use nalgebra::DMatrix;

use super::market::{array_positions, read_array, read_triplets};
use super::understand_comments;
use crate::arith::Rational;
use crate::error::excerpt;
use crate::read::Asked;
use crate::read::choose::{choose, require_few};
use crate::read::fault::{Candidate, Expected, Fault, NotReal, Result, Shape};
use crate::read::ledger::Ledger;
use crate::read::sparse::Sparse;
use crate::read::text::content_lines;

/// The value of a line such as `# rows: 3`.
fn field<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    Some(line.trim_start().strip_prefix(['#', '%'])?.trim_start().strip_prefix(key)?.strip_prefix(':')?.trim())
}

pub fn is_octave(text: &str) -> bool {
    let lines = text.lines().filter(|line| !line.trim().is_empty()).take(20);
    lines.tuple_windows().any(|(first, second)| field(first, "name").is_some() && field(second, "type").is_some())
}

struct OctaveVariable<'a> {
    /// A member of a struct is named as in `Q.A`.
    name: String,
    /// From the line with its name to the next variable.
    text: &'a str,
    lines_before: usize,
}

impl OctaveVariable<'_> {
    fn field(&self, key: &str) -> Option<&str> {
        self.text.lines().find_map(|line| field(line, key))
    }

    fn kind(&self) -> &str {
        self.field("type").unwrap_or_default().trim_start_matches("global ").trim_start_matches("float ")
    }

    fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        content_lines(self.text).map(|(number, line)| (self.lines_before + number, line))
    }

    fn shape(&self) -> Option<Shape> {
        let (rows, columns) = match self.field("ndims") {
            _ if self.kind().ends_with("scalar") => ("1", "1"),
            Some(_) => self.lines().next()?.1.split_whitespace().collect_tuple()?,
            None => (self.field("rows")?, self.field("columns")?),
        };
        Some((rows.parse().ok()?, columns.parse().ok()?))
    }

    /// How many of the variables after it are its members, if it is a struct or a cell.
    fn members(&self) -> Option<usize> {
        if self.kind().ends_with("struct") {
            return self.field("length")?.parse().ok();
        }
        let sizes = match self.field("ndims") {
            _ if self.kind() != "cell" => return None,
            Some(_) => self.lines().next()?.1.split_whitespace().collect(),
            None => vec![self.field("rows")?, self.field("columns")?],
        };
        sizes.iter().try_fold(1_usize, |count, size| count.checked_mul(size.parse().ok()?))
    }

    fn read(&self, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
        let (rows, columns) = self.shape().ok_or(Fault::Expected(Expected::Sizes))?;
        let mut matrix = Sparse::new((rows, columns), false)?;
        let mut lines = self.lines();
        let kind = self.kind();
        let is_dense = ["matrix", "scalar"].contains(&kind) || kind.trim_start_matches('u').starts_with("int");
        if kind == "sparse matrix" {
            let count = self.field("nnz").and_then(|count| count.parse().ok());
            read_triplets(lines, count.ok_or(Fault::Expected(Expected::SizesAndCount))?, &mut matrix, ledger)?;
        } else if kind == "diagonal matrix" {
            read_array(lines, &(0..rows.min(columns)).map(|i| (i, i)).collect_vec(), &mut matrix, ledger)?;
        } else if !is_dense {
            return Err(Fault::NotReal(NotReal::Type(excerpt(kind))));
        } else if self.field("ndims").is_some() {
            ledger.understand(lines.next().map_or("", |(_, sizes)| sizes));
            read_array(lines, &array_positions((rows, columns), false), &mut matrix, ledger)?;
        } else {
            read_array(lines, &(0..rows).cartesian_product(0..columns).collect_vec(), &mut matrix, ledger)?;
        }
        Ok(matrix.finish())
    }
}

fn variables(text: &str) -> Result<Vec<OctaveVariable<'_>>> {
    let mut starts = Vec::new();
    let mut offset = 0;
    for (lines_before, line) in text.split_inclusive('\n').enumerate() {
        if let Some(name) = field(line, "name") {
            starts.push((name, offset, lines_before));
            require_few(starts.len())?;
        }
        offset += line.len();
    }
    let mut variables = Vec::new();
    // The structs and cells that are open, each with the number of its members still to come.
    let mut owners: Vec<(String, usize)> = Vec::new();
    for (k, &(name, start, lines_before)) in starts.iter().enumerate() {
        let end = starts.get(k + 1).map_or(text.len(), |next| next.1);
        let mut variable = OctaveVariable { name: name.into(), text: &text[start..end], lines_before };
        owners.retain(|&(_, to_come)| to_come > 0);
        if let Some((owner, to_come)) = owners.last_mut() {
            variable.name = format!("{}.{name}", excerpt(owner));
            *to_come -= 1;
        }
        owners.extend(variable.members().map(|count| (variable.name.clone(), count)));
        variables.push(variable);
    }
    Ok(variables)
}

pub(super) fn read(request: Asked, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    understand_comments(ledger);
    // The members of a struct or a cell follow it as variables of their own.
    let has_no_entries =
        |variable: &OctaveVariable| ["string", "struct", "cell"].iter().any(|end| variable.kind().ends_with(end));
    let (wordy, variables): (Vec<_>, Vec<_>) = variables(ledger.text())?.into_iter().partition(has_no_entries);
    for variable in &wordy {
        // The only line that a struct or a cell has of its own is its size.
        let sizes = usize::from(variable.field("ndims").is_some() && variable.members().is_some());
        variable.lines().take(sizes).for_each(|(_, line)| ledger.understand(line));
        variable.lines().skip(sizes).for_each(|(_, line)| ledger.set_aside(line));
    }
    let candidate = |variable: &OctaveVariable| Candidate { name: variable.name.clone(), shape: variable.shape() };
    let choice = choose(&variables.iter().map(candidate).collect_vec(), request)?;
    for (_, other) in variables.iter().enumerate().filter(|&(index, _)| index != choice.index) {
        ledger.understand(other.text);
    }
    if let Some(warning) = choice.warning {
        ledger.warn(warning);
    }
    let variable = &variables[choice.index];
    variable.read(ledger).map_err(|fault| fault.within(excerpt(&variable.name)))
}
