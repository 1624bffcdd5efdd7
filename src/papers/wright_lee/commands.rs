//! The paper's commands.

use super::catalogue::{entries, select};
use super::listing::{Explanations, Listing};
use super::options::PaperOptions;
use super::{report, verdicts};
use crate::api::Results;
use crate::commands::{Command, Reply};
use crate::error::Result;
use crate::papers::BuiltInPaper;
use crate::request::table::kind::{COMPUTES, EXACT, PROVES, STARTS, SWEEPS};
use crate::request::{Dimensions, Request};
use crate::settings::Settings;

pub const PAPER: BuiltInPaper = BuiltInPaper {
    commands: &[&LEMMAS, &IDENTITIES, &RECURRENCE, &FIRST_ITERATION, &ALL, &THEOREMS, &LIST, &EXPLAIN, &REPORT],
    options: PaperOptions::rows,
    family: |request| Ok(Box::new(PaperOptions::of(request)?)),
};

/// Each of these checks the claims that the catalogue has under its name.
const CLAIMS: Command = Command {
    kinds: &[COMPUTES, SWEEPS, EXACT, PROVES],
    adjust: |request, settings| {
        settings.rho_bar = PaperOptions::of(request)?.rho_bar;
        Ok(())
    },
    reads: verdicts::reads,
    run: verdicts::answer,
    finish: verdicts::finish,
    ..Command::PLAIN
};

const LEMMAS: Command = Command {
    name: "lemmas",
    about: "Lemmas 3.1 to 3.5: coefficients, remainders and bounds",
    examples: "Examples:\n  verify lemmas --n 2..8\n  verify lemmas --n 100 --only lemma-3.3",
    ..CLAIMS
};

const IDENTITIES: Command = Command {
    name: "identities",
    about: "The paper's identities, such as (3.9)",
    examples: "Example:\n  verify identities --n 2..7",
    ..CLAIMS
};

const RECURRENCE: Command = Command {
    name: "recurrence",
    about: "Theorems 3.6, 3.7 and 3.9, and Lemma 3.8",
    examples: "Examples:\n  verify recurrence --quadruplets\n  verify recurrence --rho-bar 0",
    ..CLAIMS
};

const FIRST_ITERATION: Command = Command {
    name: "first-iteration",
    about: "Theorem 3.10, the decrease in the first iteration; with --x0, from that start",
    examples: "Example:\n  verify first-iteration --delta 5/4 --eps 1/10 --x0 1,1,1",
    kinds: &[COMPUTES, SWEEPS, EXACT, PROVES, STARTS],
    ..CLAIMS
};

const ALL: Command = Command {
    name: "all",
    about: "Every claim of the paper",
    examples: "Examples:\n  verify all --n 6\n  verify all --only eq-2.5,theorem-3.10",
    ..CLAIMS
};

pub const THEOREMS: Command = Command {
    name: "theorems",
    about: "The paper as it is stated, for every n, all parameters and every epoch, and a better rate",
    examples: "Examples:\n  verify theorems\n  verify theorems --only stronger",
    kinds: &[PROVES],
    adjust: as_wide_as_can_be,
    ..CLAIMS
};

pub fn as_wide_as_can_be(request: &mut Request, settings: &mut Settings) -> Result<()> {
    (request.n, request.region, settings.every_epoch) = (Some(Dimensions::From(2)), true, true);
    Ok(())
}

const LIST: Command = Command {
    name: "list",
    about: "The catalogue of the paper's claims",
    run: |_| Ok(Reply::new(Listing(entries().collect()), Results::Shown)),
    ..Command::PLAIN
};

const EXPLAIN: Command = Command {
    name: "explain",
    about: "One claim's statement, hypotheses and method",
    examples: "Example:\n  verify explain lemma-3.3/remainder",
    run: |job| {
        let named = select(entries(), PaperOptions::of(&job.request)?.id.as_slice())?;
        Ok(Reply::new(Explanations(named), Results::Shown))
    },
    ..Command::PLAIN
};

const REPORT: Command = Command {
    name: "report",
    about: "An HTML report with plots, LaTeX tables and data",
    examples: "Examples:\n  verify report --out report\n  verify report --out mine --matrix A.csv",
    kinds: &[COMPUTES],
    reads: report::reads,
    run: report::write,
    ..Command::PLAIN
};
