//! What verdicts come to: their counts, and the exit code.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::prove::outcome::{Outcome, Verdict};
use crate::words::plural;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Standing {
    Holds,
    Fails,
    Undecided,
    NotApplicable,
    RefutedErratum,
    /// False to the letter, but no error.
    RefutedRemark,
    /// An erratum that does not fail where it says that it does.
    FalseAccusation,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tally {
    pub id: String,
    pub standing: Standing,
    /// Whether an erratum chose the instance.
    pub is_aside: bool,
}

impl Tally {
    pub fn of(outcome: &Outcome, is_aside: bool) -> Self {
        let standing = match outcome.verdict {
            Verdict::Holds | Verdict::NotApplicable if is_aside => Standing::FalseAccusation,
            Verdict::Holds => Standing::Holds,
            Verdict::Fails if outcome.is_remark() => Standing::RefutedRemark,
            Verdict::Fails if outcome.is_erratum() => Standing::RefutedErratum,
            Verdict::Fails => Standing::Fails,
            Verdict::Undecided => Standing::Undecided,
            Verdict::NotApplicable => Standing::NotApplicable,
        };
        Self { id: outcome.id.clone(), standing, is_aside }
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.standing, Standing::Fails | Standing::RefutedErratum | Standing::RefutedRemark)
    }
}

pub struct Tallies<'a>(pub Vec<&'a Tally>);

impl Tallies<'_> {
    /// An erratum or a remark counts once, at however many instances it shows.
    pub fn count(&self, standing: Standing) -> usize {
        let ids = self.0.iter().filter(|tally| tally.standing == standing).map(|tally| &tally.id);
        if matches!(standing, Standing::RefutedErratum | Standing::RefutedRemark) {
            ids.unique().count()
        } else {
            ids.count()
        }
    }

    pub fn exit_code(&self) -> u8 {
        let nothing_applies = self.0.iter().all(|tally| tally.is_aside || tally.standing == Standing::NotApplicable);
        match (self.count(Standing::Fails) + self.count(Standing::FalseAccusation), self.count(Standing::Undecided)) {
            (1.., _) => 1,
            (0, 0) if !nothing_applies => 0,
            _ => 3,
        }
    }

    pub fn line(&self) -> String {
        let words = [
            (Standing::Holds, "holds", "hold"),
            (Standing::Fails, "fails", "fail"),
            (Standing::RefutedErratum, "erratum confirmed", "errata confirmed"),
            (Standing::RefutedRemark, "remark", "remarks"),
            (Standing::FalseAccusation, "erratum not borne out", "errata not borne out"),
            (Standing::Undecided, "undecided", "undecided"),
            (Standing::NotApplicable, "not applicable", "not applicable"),
        ];
        let is_shown = |standing| matches!(standing, Standing::Holds | Standing::Fails) || self.count(standing) > 0;
        words
            .into_iter()
            .filter(|(standing, ..)| is_shown(*standing))
            .map(|(standing, one, many)| plural(self.count(standing), one, many))
            .join(", ")
    }

    pub fn line_of_search(&self) -> String {
        let failures = plural(self.count(Standing::Fails), "fails", "fail");
        match self.count(Standing::Undecided) {
            0 => failures,
            open => format!("{failures}, {open} with no counterexample found, which settles nothing"),
        }
    }

    pub fn json(&self) -> Value {
        json!({
        "holds": self.count(Standing::Holds),
        "fails": self.count(Standing::Fails),
        "errata_refuted": self.count(Standing::RefutedErratum) + self.count(Standing::RefutedRemark),
        "undecided": self.count(Standing::Undecided),
        "not_applicable": self.count(Standing::NotApplicable),
        "remarks": self.count(Standing::RefutedRemark),
        "errata_not_borne_out": self.count(Standing::FalseAccusation),
        })
    }
}
