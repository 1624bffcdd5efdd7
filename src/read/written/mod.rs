//! The formats that are text, and how they are told apart.

mod brackets;
mod code;
mod fortran;
mod harwell;
mod json;
mod latex;
mod literal;
mod market;
mod octave;
mod r_call;
mod scanner;

use super::choose::require_no_name;
use super::fault::{Fault, Place, Result};
use super::ledger::Ledger;
use super::paste::{Paste, output_mark, require_no_common_factor};
use super::table::{self, Delimiter};
use super::text::is_comment;
use super::{Asked, Found};

const ESCAPE: char = '\u{1b}';

pub(super) fn read(text: &str, request: Asked) -> Result<Found> {
    if market::is_market(text) {
        require_no_name(request)?;
        return Ledger::audit(text, market::read);
    }
    if harwell::is_harwell(text) {
        require_no_name(request)?;
        return Ledger::audit(text, harwell::read);
    }
    if octave::is_octave(text) {
        return Ledger::audit(text, |ledger| octave::read(request, ledger));
    }
    let mut found = read_paste(Paste::new(text, None)?, request);
    // What looks like comments is read only where there is nothing else.
    if let (Err(Fault::NoMatrix), Some(mark)) = (&found, output_mark(text)) {
        found = read_paste(Paste::new(text, Some(mark))?, request);
    }
    // Colour codes cannot be seen, and so are the likeliest cause of any fault.
    found.map_err(|fault| match text.lines().position(|line| line.contains(ESCAPE)) {
        Some(index) => Fault::ColourCodes.at(Place::Line(index + 1)),
        None => fault,
    })
}

fn read_paste(paste: Paste, request: Asked) -> Result<Found> {
    let text = &paste.text();
    if let Some(value) = json::parse(text)? {
        return Ledger::audit(text, |ledger| json::read(&value, request, ledger));
    }
    require_no_common_factor(text)?;
    if latex::is_latex(text) {
        require_no_name(request)?;
        return Ledger::audit(text, |ledger| latex::read(request.wanted, ledger));
    }
    if brackets::is_bracketed(text) {
        return Ledger::audit(text, |ledger| brackets::read(request, ledger));
    }
    require_no_name(request)?;
    let (text, caption) = paste.into_table()?;
    Ledger::audit(&text, |ledger| table::read(Delimiter::of(&text), &caption, request.wanted, ledger))
}

/// For formats that declare their size and their count of entries, where a comment can hide no entry.
fn understand_comments(ledger: &mut Ledger) {
    for line in ledger.text().lines().filter(|line| is_comment(line)) {
        ledger.understand(line);
    }
}
