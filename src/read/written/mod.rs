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

use nalgebra::DMatrix;

use super::choose::require_no_name;
use super::fault::Result;
use super::ledger::Ledger;
use super::table::{self, Delimiter};
use super::text::is_comment;
use super::{Found, Request};
use crate::arith::Rational;

pub(super) fn read(text: &str, request: Request) -> Result<Found> {
    Ledger::audit(text, |ledger| read_any(request, ledger))
}

fn read_any(request: Request, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let text = ledger.text();
    if market::is_market(text) {
        require_no_name(request)?;
        return market::read(ledger);
    }
    if harwell::is_harwell(text) {
        require_no_name(request)?;
        return harwell::read(ledger);
    }
    if octave::is_octave(text) {
        return octave::read(request, ledger);
    }
    if let Some(value) = json::parse(text)? {
        return json::read(&value, request, ledger);
    }
    if latex::is_latex(text) {
        require_no_name(request)?;
        return latex::read(request.wanted, ledger);
    }
    if brackets::is_bracketed(text) {
        return brackets::read(request, ledger);
    }
    require_no_name(request)?;
    table::read(Delimiter::of(text), request.wanted, ledger)
}

/// For formats that declare their size and their count of entries, where a comment can hide no entry.
fn understand_comments(ledger: &mut Ledger) {
    for line in ledger.text().lines().filter(|line| is_comment(line)) {
        ledger.understand(line);
    }
}
