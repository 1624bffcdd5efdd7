//! Accounts for every character of a text.
//!
//! A reader says what it made of each piece that it took from the text. When it is done, a character
//! that nobody spoke for refuses the file, and the numbers that were set aside make one warning. So a
//! reader that overlooks something cannot lose it in silence.

use std::ops::Range;

use nalgebra::DMatrix;

use super::fault::{Fault, Omission, Place, Result, Warning};
use super::{FloatWidth, Found};
use crate::arith::Rational;
use crate::error::excerpt;

/// Omissions that the warning quotes. The rest are counted.
const MOST_QUOTED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Open,
    Understood,
    Aside,
    Doubted,
}

pub struct Ledger<'a> {
    text: &'a str,
    /// One for each byte.
    marks: Vec<Mark>,
    quoted: Vec<Omission>,
    unquoted: usize,
    warnings: Vec<Warning>,
}

impl<'a> Ledger<'a> {
    /// The one way to read a matrix from text.
    pub fn audit(text: &'a str, read: impl FnOnce(&mut Self) -> Result<DMatrix<Rational>>) -> Result<Found> {
        let marks = vec![Mark::Open; text.len()];
        let mut ledger = Self { text, marks, quoted: Vec::new(), unquoted: 0, warnings: Vec::new() };
        let matrix = read(&mut ledger)?;
        Ok(Found { matrix, precision: FloatWidth::Double, warnings: ledger.close()? })
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    /// An entry, punctuation, or something that was checked against the entries, such as a size.
    pub fn understand(&mut self, piece: &str) {
        self.mark(piece, Mark::Understood);
    }

    /// All of `whole` but the `parts`, which are still to be spoken for.
    pub fn understand_around<'p>(&mut self, whole: &str, parts: impl IntoIterator<Item = &'p str>) {
        self.mark(whole, Mark::Understood);
        for part in parts {
            self.mark(part, Mark::Open);
        }
    }

    /// A title, comment or note. It is named in the warning if it holds a digit.
    pub fn set_aside(&mut self, piece: &str) {
        self.mark(piece, Mark::Aside);
    }

    /// Something that is named in the warning whatever it holds.
    pub fn doubt(&mut self, piece: &str) {
        self.mark(piece, Mark::Doubted);
    }

    /// Something for the warning that is known by a name, not by its place.
    pub fn doubt_by_name(&mut self, name: &str) {
        self.omit(name, None);
    }

    pub fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning);
    }

    /// The line on which a piece starts. This counts from the top, so it is for faults only.
    pub fn place(&self, piece: &str) -> Place {
        let start = self.range(piece).map_or(self.text.len(), |range| range.start);
        Place::Line(self.text[..start].matches('\n').count() + 1)
    }

    /// `None` for a string that is not a slice of the text, which therefore accounts for nothing.
    fn range(&self, piece: &str) -> Option<Range<usize>> {
        let start = piece.as_ptr().addr().checked_sub(self.text.as_ptr().addr())?;
        let end = start.checked_add(piece.len())?;
        (end <= self.text.len()).then_some(start..end)
    }

    fn mark(&mut self, piece: &str, mark: Mark) {
        if let Some(range) = self.range(piece) {
            self.marks[range].fill(mark);
        }
    }

    fn omit(&mut self, text: &str, place: Option<Place>) {
        if self.quoted.len() < MOST_QUOTED {
            self.quoted.push(Omission { text: excerpt(text.trim()), place });
        } else {
            self.unquoted += 1;
        }
    }

    fn close(mut self) -> Result<Vec<Warning>> {
        let mut start = 0;
        for (number, line) in (1..).zip(self.text.split_inclusive('\n')) {
            let left_out = left_out(line, &self.marks[start..]).map_err(|fault| fault.at(Place::Line(number)))?;
            if let Some(piece) = left_out {
                self.omit(piece, Some(Place::Line(number)));
            }
            start += line.len();
        }
        if !self.quoted.is_empty() {
            self.warnings.push(Warning::LeftOut { first: self.quoted, more: self.unquoted });
        }
        Ok(self.warnings)
    }
}

/// The part of a line that the warning must name, if any.
fn left_out<'a>(line: &'a str, marks: &[Mark]) -> Result<Option<&'a str>> {
    let mut range: Option<Range<usize>> = None;
    let mut is_worth_naming = false;
    for (at, c) in line.char_indices().filter(|(_, c)| !c.is_whitespace()) {
        match marks[at] {
            Mark::Open => return Err(Fault::Unread(excerpt(line[at..].trim_end()))),
            Mark::Understood => continue,
            Mark::Aside => is_worth_naming |= c.is_numeric(),
            Mark::Doubted => is_worth_naming = true,
        }
        range = Some(range.map_or(at, |range| range.start)..at + c.len_utf8());
    }
    Ok(range.filter(|_| is_worth_naming).map(|range| &line[range]))
}
