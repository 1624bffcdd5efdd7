//! Reasons and remarks that only this paper's claims have.

use crate::error::Cause;
use crate::prove::reason::Reason;

#[derive(Clone, Debug)]
pub enum Note {
    NeedsFamily,
    NeedsExactLineSearch,
    /// The first step from a given start is asked for, outside the family.
    StartNeedsFamily,
    /// With the claim of Theorem 3.6 that has no constant, and why.
    NoRhoBar(String, Option<Reason>),
    RhoBarSetByHand,
    LooseProofOverBudget,
    /// The claim holds an engine against the definition, and was run at this smaller n.
    RunAtSmallN {
        n: usize,
        is_family: bool,
    },
}

impl Cause for Note {}

impl From<Note> for Reason {
    fn from(note: Note) -> Self {
        Self::other(note)
    }
}

impl Note {
    pub fn about_the_setting(self) -> Reason {
        Reason::Setting(std::sync::Arc::new(self))
    }
}
